using System.Globalization;
using Limen.Logs.Inputs;
using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>How a batch read went.</summary>
/// <param name="Format">The format's name, or several joined by commas.</param>
/// <param name="Totals">What became of every line.</param>
/// <param name="Events">Events handed on.</param>
/// <param name="Hits">Hits among them.</param>
/// <param name="Notes">What had to be assumed.</param>
/// <param name="Resolved">The options with every guess filled in, so that a policy reads later logs in the same way.</param>
internal sealed record ReadResult(
    string Format,
    ReadTotals Totals,
    long Events,
    long Hits,
    IReadOnlyList<string> Notes,
    PolicyInput Resolved
)
{
    /// <summary>How the first file was read.</summary>
    public required Layout Layout { get; init; }
}

/// <summary>Reads files to their ends. It fails rather than return a count that it knows to be incomplete.</summary>
internal sealed class LogReader(LogOptions options, IEventSink sink)
{
    private readonly EventSequencer sequencer = new(sink);
    private readonly ReadTotals totals = new();
    private readonly List<Layout> layouts = [];
    private readonly List<FileProgress> files = [];
    private readonly List<string> notes = [];
    private long bytesDone;

    /// <summary>Called for each file once its format is known.</summary>
    public Action<Layout>? Opened { get; init; }

    /// <summary>Progress is told the raw bytes read so far.</summary>
    public ReadResult Read(IReadOnlyList<LogInput> inputs, Action<long>? progress = null, CancellationToken cancellation = default)
    {
        foreach (var (input, year) in FileOrder.Arrange(inputs, options))
        {
            try
            {
                ReadFile(input, year, progress, cancellation);
            }
            catch (Exception fault) when (InputException.IsFileFault(fault))
            {
                throw InputException.Unreadable(input.Name, fault);
            }
        }

        sequencer.Finish();
        foreach (var file in files)
        {
            RequireMostlyRead(file);
            totals.Add(file.Totals);
        }

        var names = inputs.Count == 1 ? inputs[0].Name : $"{inputs[0].Name} and {inputs.Count - 1} more";
        RequireFields(names);
        if (sequencer.Events == 0)
            throw NoEvents(names);

        var formats = layouts.Select(layout => layout.Format.Name).Distinct().Order(StringComparer.Ordinal).ToList();
        if (sequencer.LastTime < Stamp.EarliestPlausible)
            notes.Add("the times are before 1990; if that field holds something other than a date, name another with --time");
        if (formats.Count > 1)
            notes.Add($"the files are in different formats ({string.Join(", ", formats)}), and their hits were added together");
        return new(string.Join(',', formats), totals, sequencer.Events, sequencer.Hits, [.. notes.Distinct()], Resolved(formats))
        {
            Layout = layouts[0],
        };
    }

    private static void RequireMostlyRead(FileProgress file)
    {
        var (skipped, lines) = (file.Totals.Skipped, file.Totals.Lines - file.Totals.Blank);
        if (2 * skipped > lines)
        {
            throw new InputException(
                $"{file.Name}: {skipped} of {lines} lines could not be read ({Examples(file.Totals)}). "
                    + "Check that --format and --time fit the file, and that nothing stands before each line."
            );
        }
    }

    private static string Examples(ReadTotals totals) =>
        string.Join("; ", totals.Examples.Take(3).Select(example => $"line {example.Line}: {example.Reason}"));

    private void ReadFile(LogInput input, int? year, Action<long>? progress, CancellationToken cancellation)
    {
        using var log = OpenLog.Open(input, options);
        var fileDate = input.LastWrite ?? options.Clock.GetUtcNow();
        var file = new FileProgress(input.Name, new LogClock(options.Zone, year, () => fileDate), log.Totals);
        files.Add(file);
        if (log.Layout is not { } layout)
            return;

        // One of each kind is enough for the checks at the end.
        if (
            !layouts.Exists(known =>
                known.Format == layout.Format && (known.Roles.Source, known.Roles.Time) == (layout.Roles.Source, layout.Roles.Time)
            )
        )
        {
            layouts.Add(layout);
        }

        notes.AddRange(log.Notes);
        Opened?.Invoke(layout);
        new ChunkPipeline(new ChunkReader(log.Text, options.ChunkBytes), layout, Accept, cancellation).Run(
            isLarge: log.Sample.Bytes.Length > options.ChunkBytes
        );
        bytesDone += log.BytesRead;

        if (file.Clock.UsedZone && options.Input.Timezone is null)
            notes.Add($"stamps with no zone were read in this machine's, {options.Zone.Id}; --timezone changes that");
        if (file.Clock.FirstYearless is { } first && year is null)
        {
            notes.Add(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"stamps with no year were taken to start in {DateTimeOffset.FromUnixTimeSeconds(first).Year}, from the file's date; --year changes that"
                )
            );
        }
        else if (year != options.Year)
        {
            notes.Add($"the files pass New Year, so those that start in January to April were read as {year}");
        }

        void Accept(Chunk chunk)
        {
            sequencer.Accept(chunk, file);
            progress?.Invoke(bytesDone + log.BytesRead);
        }
    }

    // A field can first appear far down a JSON log, so only the end can tell that it does not exist.
    private void RequireFields(string names)
    {
        var hadRecords = sequencer.Events + totals.Filtered + totals.Ignored + totals.WithoutSource > 0;
        foreach (var layout in layouts)
        {
            if (hadRecords && layout.Missing().FirstOrDefault(field => !totals.FieldsSeen.Contains(field.Name)) is { } missing)
                throw new InputException($"{names}: {layout.UnknownField(missing).Message}");
        }
    }

    private InputException NoEvents(string names)
    {
        if (layouts.Count == 0)
            return new($"{names}: the log is empty.");
        (long Count, string Fate)[] fates =
        [
            (totals.Filtered, "failed --where"),
            (totals.Ignored, "were under --ignore"),
            (totals.WithoutSource, "had no source"),
            (totals.Skipped, $"were unreadable ({Examples(totals)})"),
        ];
        var account = string.Join(", ", fates.Where(fate => fate.Count > 0).Select(fate => $"{fate.Count} {fate.Fate}"));
        var advice =
            account.Length > 0 ? $"{account}. Check the log options with `limen inspect`"
            : layouts[0].Format.SharesFiles
                ? "all are other programs' lines or other messages. For another format within syslog, cut off each line's header first"
            : "it has a header and no records";
        return new($"{names}: no {layouts[0].Format.Name} events in {totals.Lines} lines; {advice}.");
    }

    private PolicyInput Resolved(List<string> formats)
    {
        var guessed = layouts is [{ Roles.AreGuessed: true } only] ? only.Roles : null;
        return options.Input with
        {
            Format = formats is [var format] ? format : null,
            Source = options.Input.Source ?? guessed?.Source,
            Time = options.Input.Time ?? guessed?.Time,
            DateOrder = sequencer.DateOrder switch
            {
                DateOrder.DayFirst => "dmy",
                DateOrder.MonthFirst => "mdy",
                _ => options.Input.DateOrder,
            },
        };
    }
}
