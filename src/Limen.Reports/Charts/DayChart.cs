using System.Globalization;
using OxyPlot;
using OxyPlot.Axes;

namespace Limen.Reports.Charts;

/// <summary>One line of a <see cref="DayChart"/>: its look, and a value for each day.</summary>
internal sealed record DayLine(string Name, OxyColor Colour, LineStyle Dash, MarkerType Marker, double[] Values)
{
    public static DayLine Today(string name, IEnumerable<double> values) =>
        new(name, Plots.Grey, LineStyle.Solid, MarkerType.Triangle, [.. values]);

    public static DayLine Limen(string name, IEnumerable<double> values) =>
        new(name, Plots.Blue, LineStyle.Solid, MarkerType.Circle, [.. values]);

    public static DayLine Fixed(string name, IEnumerable<double> values) =>
        new(name, Plots.Orange, LineStyle.Dash, MarkerType.Square, [.. values]);
}

/// <summary>Figures day by day. The days are their starts in Unix seconds, in ascending order.</summary>
internal sealed record DayChart(string Name, string Title, string Unit, string Caption, IReadOnlyList<long> Days)
{
    public const int Height = 300;

    private const int MostMarkedDays = 21;

    public Chart Draw(params DayLine[] lines)
    {
        var width = ((Days.Count - 1) / Plots.MostPoints) + 1;
        var isSparse = Days.Count <= MostMarkedDays;
        var series = Array.ConvertAll(lines, line =>
            Plots.Line(line.Name, PointsOf(line), line.Colour, line.Dash, isSparse ? line.Marker : MarkerType.None));
        foreach (var line in series.Where(_ => !isSparse))
            line.StrokeThickness = 1.2;

        var top = series.SelectMany(line => line.Points).Max(point => point.Y);
        var amounts = Plots.Linear(Unit, top > 0 ? -top / 40 : -0.025, top > 0 ? top * 1.08 : 1);
        var method = width > 1 ? $"Each point is the mean of {width} days." : "The first and last days may be partial.";
        var model = Plots.Model(DayAxis(Days[0], Days[^1]), amounts, series);
        return Chart.Draw(Name, Title, $"{Caption} {method}", model, Height, Chart.PhoneWidth);

        IEnumerable<DataPoint> PointsOf(DayLine line) =>
            Days.Zip(line.Values).Chunk(width).Select(run => new DataPoint(
                run.Average(day => (double)(day.First - Days[0]) / Windows.Day),
                run.Average(day => day.Second)));
    }

    public static Axis DayAxis(long first, long last, double leastRoom = 0.3)
    {
        var days = (last - first) / Windows.Day;
        var room = Math.Max(leastRoom, days / 30.0);
        var axis = Plots.Linear("Day (UTC)", -room, days + room, isWhole: true);
        axis.MajorStep = (days / 4) + 1;
        axis.LabelFormatter = day =>
            DateTime
                .UnixEpoch.AddSeconds(first)
                .AddDays(day)
                .ToString(days > 400 ? "MMM yyyy" : "d MMM", CultureInfo.InvariantCulture);
        return axis;
    }
}
