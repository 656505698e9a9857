using System.Globalization;
using System.Text;
using Limen.Logs.Entries;
using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>Reads files to their ends. It fails rather than return a count that it knows to be incomplete.</summary>
internal sealed class LogReader(LogOptions options, IEventSink sink)
{
    private readonly EventSequencer sequencer = new(sink);
    private readonly ReadTotals totals = new();
    private readonly List<Layout> layouts = [];
    private readonly List<FileProgress> files = [];
    private readonly List<string> notes = [];
    private (Layout Layout, Sample Sample)? firstFile;

    /// <summary>
    /// Called for each file before its first event, or before it is read if its lines show the format.
    /// </summary>
    public Action<Layout>? Opened { get; init; }

    /// <summary>Whether a log may have no event, as long as none of its lines was passed over for a fault.</summary>
    public bool MayBeEmpty { get; init; }

    /// <summary>Progress is told the raw bytes read so far.</summary>
    public ReadResult Read(
        IReadOnlyList<LogInput> inputs,
        Action<long>? progress = null,
        CancellationToken cancellation = default)
    {
        ReadFiles(inputs, progress, cancellation);

        sequencer.Finish();
        foreach (var file in files)
        {
            RequireMostlyRead(file);
            totals.Add(file.Totals);
        }

        var names = inputs.Count == 1 ? inputs[0].Name : $"{inputs[0].Name} and {inputs.Count - 1} more";
        RequireFields(names);
        if (sequencer.Events == 0 && !(MayBeEmpty && IsQuiet))
            throw NoEvents(names);

        var formats = layouts.Select(layout => layout.Format.Name).Distinct().Order(StringComparer.Ordinal).ToList();
        if (sequencer.Events > 0 && sequencer.LastTime < Stamp.EarliestPlausible)
        {
            notes.Add(
                "the times are before 1990; if that field holds something other than a date, name another with --time");
        }

        if (sequencer.Others > 0 && layouts.Exists(layout => layout.Logins.IsGuess))
        {
            notes.Add(
                $"{sequencer.Others} of the events have a result that is no usual word; give --success and --hit");
        }

        if (sequencer.Copies.Found > 0)
            notes.Add($"{sequencer.Copies.Found} of the lines were in two files, and counted once");

        if (formats.Count > 1)
        {
            notes.Add(
                $"the files are in different formats ({string.Join(", ", formats)}), "
                    + "and their hits were added together; to count one kind, give --format");
        }

        return new ReadResult(
            layouts,
            totals,
            sequencer.Events,
            sequencer.Hits,
            [.. notes.Distinct()],
            Resolved(formats))
        {
            LatestTime = sequencer.Events > 0 ? sequencer.LastTime : null,
            Successes = sequencer.Successes,
        };
    }

    /// <summary>
    /// Whether the log is empty, or has only lines that are no events of a format that is certain. Where the format is
    /// a guess, those lines may well be logins of another.
    /// </summary>
    private bool IsQuiet
    {
        get
        {
            if (totals.Skipped + totals.Filtered + totals.WithoutSource > 0)
                return false;
            if (firstFile is not var (layout, _))
                return notes.Count == 0;
            return layouts.Count > 0
                || (options.Format is not null && (totals.Unmatched == 0 || layout.Dialect.Envelopes.NamesPrograms));
        }
    }

    private static string Examples(ReadTotals totals) =>
        string.Join("; ", totals.Examples.Take(3).Select(example => $"line {example.Line}: {example.Reason}"));

    private void RequireMostlyRead(FileProgress file)
    {
        var skipped = file.Totals.Skipped - file.Totals.Doubtful;
        var lines = file.Totals.Lines - file.Totals.Blank - file.Totals.Unmatched;
        if (2 * skipped <= lines)
            return;
        var remedy = options.Format is PatternFormat { IsUsers: true, Timing: Timing.Envelope }
            ? "The pattern has no group named time, so each line needs an envelope that has one. Add the group."
            : "Check that --format and --time fit the file, or describe its lines with --pattern.";
        throw new InputException(
            $"{file.Name}: {skipped} of {lines} lines could not be read ({Examples(file.Totals)}). {remedy}");
    }

    private void ReadFiles(IReadOnlyList<LogInput> inputs, Action<long>? progress, CancellationToken cancellation)
    {
        var order = new FileOrder(inputs, options, cancellation);
        using var readers = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            new ReadAhead(order, options, progress, readers.Token).ForEachLog(ReadFile);
        }
        finally
        {
            readers.Cancel();
        }
    }

    private void ReadFile(ArrivingLog arriving)
    {
        var (input, log, year, readChunks) = arriving;
        var fileDate = input.LastWrite ?? options.Clock.GetUtcNow();
        var clock = new LogClock(options.Zone, year, () => fileDate) { HasLeapDay = year is null && log.HasLeapDay() };
        var file = new FileProgress(input.Name, clock, log.Totals);
        files.Add(file);
        if (log.Layout is not { } layout)
        {
            notes.AddRange(log.Notes);
            return;
        }

        firstFile ??= (layout, log.Sample);
        var isShown = !layout.Dialect.IsGuess;
        if (isShown)
            Announce(log, layout);

        readChunks(chunk =>
        {
            if (!isShown && !chunk.Events.IsEmpty)
            {
                isShown = true;
                Announce(log, layout);
            }

            sequencer.Accept(chunk, file);
        });

        if (!isShown && file.Totals.Unmatched > 0)
            notes.Add($"{input.Name} has no {layout.Format.Name} lines, and was left out");
        NoteClock(file.Clock, year);
    }

    private void Announce(OpenLog log, Layout layout)
    {
        // A server's error log beside its access log would count the same requests twice.
        var other = layouts.Find(known =>
            known.Format != layout.Format && !(known.Format.Mixes && layout.Format.Mixes));
        if (other is not null)
        {
            throw new InputException(
                $"{other.FileName} is in the {other.Format.Name} format, and {layout.FileName} in "
                    + $"{layout.Format.Name}. Choose one with --format, or name only its files.");
        }

        // One of each kind is enough for the checks at the end.
        var isKnownKind = layouts.Exists(known =>
            known.Format == layout.Format
            && known.Roles.Source == layout.Roles.Source
            && known.Roles.Time == layout.Roles.Time);
        if (!isKnownKind)
            layouts.Add(layout);

        notes.AddRange(log.Notes);
        Opened?.Invoke(layout);
    }

    private void NoteClock(LogClock clock, int? year)
    {
        if (clock.UsedZone && options.Input.Timezone is null)
            notes.Add($"stamps with no zone were read in this machine's, {options.Zone.Id}; --timezone changes that");
        if (clock.FirstYearless is { } first && year is null)
        {
            var guessed = DateTimeOffset.FromUnixTimeSeconds(first).Year.ToString(CultureInfo.InvariantCulture);
            notes.Add(
                $"stamps with no year were taken to start in {guessed}, from the file's date; --year changes that");
        }
        else if (year != options.Year)
        {
            notes.Add($"the files pass New Year, so those that start in January to April were read as {year}");
        }
    }

    // A field can first appear far down a JSON log, so only the end can tell that it does not exist.
    private void RequireFields(string names)
    {
        var hadEntries = sequencer.Events + totals.Filtered + totals.Ignored + totals.WithoutSource > 0;
        if (!hadEntries)
            return;

        foreach (var layout in layouts)
        {
            if (layout.Missing().FirstOrDefault(field => !totals.FieldsSeen.Contains(field.Name)) is { } missing)
                throw new InputException($"{names}: {layout.UnknownField(missing).Message}");
        }
    }

    private InputException NoEvents(string names)
    {
        if (firstFile is not var (layout, sample))
            return new InputException($"{notes.FirstOrDefault() ?? $"{names}: the log is empty"}.");

        (long Count, string Fate)[] fates =
        [
            (totals.Filtered, "failed --where"),
            (totals.Ignored, "were under --ignore"),
            (totals.WithoutSource, "had no source"),
            (totals.Skipped, $"were unreadable ({Examples(totals)})"),
        ];
        var account = string.Join(
            ", ",
            fates.Where(fate => fate.Count > 0).Select(fate => $"{fate.Count} {fate.Fate}"));
        var lead = $"{names}: no {(layouts.FirstOrDefault() ?? layout).Format.Name} events in {totals.Lines} lines";
        if (layouts.Count > 0 || totals.Filtered + totals.Ignored > 0)
        {
            var cause =
                account.Length > 0
                    ? $"{account}. Check the log options with `limen inspect`"
                    : "it has a header and no records";
            var isUnreadable = totals.Skipped > 0 && totals.Filtered + totals.Ignored + totals.WithoutSource == 0;
            return new InputException($"{lead}; {cause}.") { Details = isUnreadable ? PatternHint.For(sample) : [] };
        }

        if (OtherSender(sample) is var (format, program))
        {
            return new InputException(
                $"{lead}. The program '{program}' writes {format} lines. "
                    + $"If that is your container or service, give --where program={program}.");
        }

        // With a format that was only guessed, its name would mislead.
        if (options.Format is null && (layout.Dialect.Inside.Bytes.IsEmpty || !layout.Dialect.Envelopes.NamesPrograms))
            return InputException.In(names, Layout.UnknownFormat(sample));
        var advice = layout.Format is PatternFormat { IsUsers: true }
            ? "the pattern fits none of them"
            : "all are other programs' lines or other messages. For another format, give --pattern";
        return new InputException($"{lead}; {(account.Length > 0 ? account : advice)}.")
        {
            Details = PatternHint.For(sample),
        };
    }

    /// <summary>A known format under another program's name, as a container logs under its own.</summary>
    private (string Format, string Program)? OtherSender(Sample sample)
    {
        if (new Recognizer(options.Format, options.Input.Source, picksSenders: true).Recognize(sample)
            is not [{ IsGuess: false, Envelopes.NamesPrograms: true } dialect, ..])
        {
            return null;
        }

        var programs = FieldSample.Discover(sample.Bytes, dialect.CreateParser).Find(field => field.Name == "program");
        return programs?.Values is [var first, ..] && !dialect.Senders.IsNamed(Encoding.UTF8.GetBytes(first))
            ? (dialect.Format.Name, first)
            : null;
    }

    private PolicyInput Resolved(List<string> formats)
    {
        var guessed = layouts is [{ Format.GuessesRoles: true } only] ? only.Roles : null;
        var logins = options.Remembers && layouts is [{ Format.IsAboutLogins: false } any, ..] ? any.Logins : null;
        return options.Input with
        {
            Success = logins is null ? options.Input.Success : [.. logins.Success.Select(test => test.Text)],
            Hit = logins is null ? options.Input.Hit : [.. logins.Failure.Select(test => test.Text)],
            Account = logins?.Account ?? options.Input.Account,
            Format = formats switch
            {
                [] => options.Format?.Name,
                [var format] when options.Input.Pattern is null => format,
                _ => null,
            },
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
