using System.Buffers;
using System.Globalization;
using System.Numerics;
using System.Text;
using System.Text.Json;
using Limen.Analysis.Research;
using Limen.Reports.Charts;
using Limen.Reports.Wording;
using OxyPlot;

namespace Limen.Reports.Pages;

/// <summary>
/// The sliders of a sweep's page, and the solved games that they choose from. explorer.js only looks a game up and
/// draws it.
/// </summary>
internal sealed class Explorer<T>
    where T : struct, INumber<T>
{
    // With its charts, the page then stays under a megabyte.
    private const int MostBytes = 750_000;

    private readonly SweepResult<T> sweep;
    private readonly Func<int, ExploredGame> gameAt;
    private readonly List<List<int>> stops;
    private readonly List<string> games;

    /// <summary><paramref name="gameAt"/> solves the game of one of the sweep's rows.</summary>
    public Explorer(SweepResult<T> sweep, FormMap? map, Func<int, ExploredGame> gameAt)
    {
        this.sweep = sweep;
        this.gameAt = gameAt;
        Map = map;

        // One game's size says how many may fit. Others can be larger, so the whole is checked.
        var mostGames = MostBytes / GameJson(sweep.Rows.Length / 2).Length;
        do
        {
            stops = Stops(mostGames);
            games = [.. RowsAtStops().Select(GameJson)];
            mostGames = games.Count * 4 / 5;
        }
        while (games.Sum(game => game.Length) > MostBytes);
    }

    public FormMap? Map { get; }

    /// <summary>Null if the sliders reach every game.</summary>
    public string? Omission =>
        games.Count == sweep.Rows.Length
            ? null
            : $"The grid is too large for one page, so the sliders stop at {Figures.Count(games.Count)} evenly spaced "
                + $"games of the {Figures.Count(sweep.Rows.Length)}. For all of them, use a narrower range.";

    /// <param name="barNames">A table's rows, or none.</param>
    public string Markup(IEnumerable<string> barNames) =>
        $"""
        <section id="explorer" hidden>
        <div class="sliders">
        {string.Concat(sweep.Axes.Select(Slider))}</div>
        <p id="summary" aria-live="polite"></p>
        <div class="panes">
        <figure id="defender"><h3>The defender's {(sweep.IsOfTable ? "flags" : "thresholds")}</h3></figure>
        <figure id="spy"><h3>The spy's {(sweep.IsOfTable ? "rows" : "hits")}</h3></figure>
        {MapMarkup()}
        <div><h3>The payoffs</h3><div class="scroll" id="outcome"></div></div>
        </div>
        <details><summary>Both strategies as numbers</summary><div class="panes" id="numbers"></div></details>
        </section>
        <noscript><p>The sliders need JavaScript.</p></noscript>
        <script type="application/json" id="names">{Json(json => WriteTexts(json, barNames))}</script>
        <script type="application/json" id="games">[{string.Join(",\n", games)}]</script>

        """;

    // The writer escapes every < and &, so no text can end the script that holds it.
    private static string Json(Action<Utf8JsonWriter> write)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes))
            write(json);
        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    private static void WriteTexts(Utf8JsonWriter json, IEnumerable<string> texts)
    {
        json.WriteStartArray();
        foreach (var text in texts)
            json.WriteStringValue(text);
        json.WriteEndArray();
    }

    private static void WriteNumbers(Utf8JsonWriter json, string name, IEnumerable<double> numbers)
    {
        json.WriteStartArray(name);
        foreach (var number in numbers)
            json.WriteRawValue(number.ToString("G5", CultureInfo.InvariantCulture));
        json.WriteEndArray();
    }

    private static void WriteBars(Utf8JsonWriter json, string name, Bars bars)
    {
        json.WriteStartObject(name);
        json.WriteNumber("first", bars.First);
        json.WriteNumber("width", bars.Width);
        json.WriteString("remark", bars.Remark);
        WriteNumbers(json, "heights", bars.Heights.Select(bar => bar.Y));
        WriteNumbers(json, "ordinary", bars.Ordinary?.Select(bar => bar.Y) ?? []);
        json.WriteEndObject();
    }

    /// <summary>
    /// The indices of each slider's values. A short axis keeps all of its own, and leaves the rest to the other.
    /// </summary>
    private List<List<int>> Stops(int mostGames)
    {
        if (sweep.Axes is not [var first, var second])
            return [SweepCharts<T>.Ascending(sweep.Axes[0], mostGames)];

        var share = Math.Max((int)Math.Sqrt(mostGames), mostGames / second.Values.Count);
        var across = SweepCharts<T>.Ascending(first, share);
        return [across, SweepCharts<T>.Ascending(second, mostGames / across.Count)];
    }

    private IEnumerable<int> RowsAtStops() =>
        stops is [var across, var up] ? across.SelectMany(x => up.Select(y => sweep.RowAt([x, y]))) : stops[0];

    private string GameJson(int row) => Json(json =>
    {
        var game = gameAt(row);
        json.WriteStartObject();
        json.WritePropertyName("values");
        WriteTexts(json, sweep.Axes.Select((_, axis) => Figures.Number((double)sweep.ValueAt(row, axis), 8)));
        json.WriteString("summary", game.Summary);
        json.WriteStartArray("outcome");
        foreach (var cells in game.Outcome.Rows.Prepend(game.Outcome.Header))
            WriteTexts(json, cells);
        json.WriteEndArray();
        WriteBars(json, "defender", game.Defender);
        WriteBars(json, "spy", game.Spy);
        if (Map?.PlaceOf(row) is ScreenPoint place)
            WriteNumbers(json, "place", [place.X, place.Y]);
        json.WriteEndObject();
    });

    private string Slider(SweepAxis axis, int number)
    {
        var last = stops[number].Count - 1;
        return $"""
            <label for="{axis.Flag}">{axis.Flag}</label>
            <input type="range" id="{axis.Flag}" min="0" max="{last}" value="{last / 2}">
            <output for="{axis.Flag}"></output>

            """;
    }

    private string MapMarkup() =>
        Map?.Chart is not { } chart
            ? ""
            : $"""<figure id="map"><h3>{Html.Text(chart.Title)}</h3>{chart.Svg}"""
                + $"<figcaption>{Html.Text(chart.Caption)} The ring is this game.</figcaption></figure>";
}
