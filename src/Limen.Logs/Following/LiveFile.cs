using Limen.Logs.Entries;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Logs.Following;

/// <summary>What every followed input shares.</summary>
/// <param name="Sequencer">Where chunks go.</param>
/// <param name="Totals">Every line since the start.</param>
/// <param name="Warn">Tells the user, once for each distinct message.</param>
/// <param name="WantsOldWindows">
/// Whether all that was written since the last run matters, and not only the open windows.
/// </param>
internal sealed record LiveContext(
    EventSequencer Sequencer,
    ReadTotals Totals,
    Action<string> Warn,
    bool WantsOldWindows = false);

/// <summary>An input that is read as it grows.</summary>
internal interface ILiveInput : IDisposable
{
    bool HasEnded { get; }

    /// <summary>Why it may be missing attempts now, with the remedy, or null.</summary>
    string? Trouble { get; }

    /// <summary>Reads some of what is new, and says whether there was any.</summary>
    bool Poll();

    /// <summary>
    /// Prepares to read with other options. It throws if they do not fit, and changes nothing until the result is
    /// called.
    /// </summary>
    Action Reconfigure(LogOptions options);
}

/// <summary>A growing input whose format is known.</summary>
internal sealed class LiveFile
{
    public const int SampleBytes = ChunkReader.LongestLine;

    // How long to wait for a line that shows the format, before a warning.
    private const int FewLines = 10;
    private const int ManyLines = 200;

    private static readonly TimeSpan LongestHold = TimeSpan.FromSeconds(2);

    private readonly EventExtractor extractor;
    private readonly LiveContext context;
    private DateTimeOffset? heldSince;

    private LiveFile(Layout layout, LiveContext context)
    {
        Layout = layout;
        this.context = context;
        extractor = new EventExtractor(layout);
        Clock = new LogClock(layout.Options.Zone, layout.Options.Year, layout.Options.Clock.GetUtcNow, isLive: true);
    }

    public Layout Layout { get; }

    public LogClock Clock { get; }

    public long Lines { get; set; }

    /// <summary>Returns null while the whole lines so far do not show the format.</summary>
    public static LiveFile? Recognize(
        string name,
        byte[] start,
        bool isAllThereIs,
        LogOptions options,
        LiveContext context)
    {
        var sample = new Sample(isAllThereIs ? start : start.AsMemory(0, start.AsSpan().LastIndexOf((byte)'\n') + 1));
        var mustDecide = isAllThereIs || start.Length >= SampleBytes;
        if (sample.IsBlank && (options.Format is null || !mustDecide))
            return null;

        try
        {
            var dialects = options.Recognizer.Recognize(sample);
            var dialect = dialects.FirstOrDefault();

            // A log that programs share may go on for a while without a line of this one, and a JSON log may start with
            // entries that are not requests.
            var isShown = dialect is { IsGuess: false };
            if (!mustDecide && (!isShown || LacksSource(sample, dialect!, options)))
            {
                var showsNothing = !isShown && dialect is null or { Envelopes.Depth: 0 };
                var patience = showsNothing ? FewLines : ManyLines;

                // A run that is about to end cannot wait for more lines.
                if (context.WantsOldWindows || sample.Bytes.Count((byte)'\n') > patience)
                {
                    var format = options.Format is { } named ? $"the {named.Name}" : "a known";
                    var lack = isShown ? "names a source" : $"is in {format} format";
                    context.Warn($"{name}: so far, no line {lack}. Check it with `limen inspect`.");
                }

                return null;
            }

            // A container's output has nginx's errors among its requests, and either may come first.
            if (!mustDecide && options.Format is null && dialect!.Format == WebFormats.NginxError)
            {
                context.Warn(
                    $"{name}: so far it has only nginx's error lines. "
                        + $"To count those, give --format {dialect.Format.Name}.");
                return null;
            }

            var layout = Layout.Of(name, sample, dialects, options);
            var hasEntries = layout.Fields.Any(field => field.Values.Count > 0);
            if (hasEntries && layout.Missing().FirstOrDefault() is { } missing)
                context.Warn($"{name}: so far {layout.UnknownField(missing).Message}");
            foreach (var note in layout.Roles.Notes)
                context.Warn($"{name}: {note}");
            return new LiveFile(layout, context);
        }
        catch (InputException fault)
        {
            throw InputException.In(name, fault);
        }
    }

    private static bool LacksSource(Sample sample, Dialect dialect, LogOptions options) =>
        dialect.Format.GuessesRoles && !HasSource(sample, dialect, options);

    private static bool HasSource(Sample sample, Dialect dialect, LogOptions options)
    {
        var fields = FieldSample.Discover(sample.Bytes, dialect.CreateParser).FindAll(field => field.Values.Count > 0);
        return dialect.Format.HasFixedFields ? fields.Count > 0 : UsualNames.OffersSource(fields, options.Input.Source);
    }

    /// <summary>
    /// Reads the next chunk. A quote that stays open is soon taken for a stray, since it holds back every line after
    /// it.
    /// </summary>
    public bool Read(ChunkReader reader, Chunk chunk, DateTimeOffset? lastWrite = null)
    {
        var hasRead = reader.Read(chunk, Layout.Parser);
        var now = Layout.Options.Clock.GetUtcNow();
        if (hasRead || !reader.HoldsLines)
        {
            heldSince = null;
            return hasRead;
        }

        heldSince ??= lastWrite ?? now;
        if (now - heldSince < LongestHold)
            return false;
        reader.ReleaseLine(chunk);
        heldSince = null;
        return true;
    }

    public void Accept(Chunk chunk)
    {
        extractor.Extract(chunk, Layout.Parser);
        var progress = new FileProgress(Layout.FileName, Clock, new ReadTotals { Lines = Lines });
        context.Sequencer.Accept(chunk, progress);

        // The totals began at this file's line number, so that a skipped line is named rightly.
        var linesBefore = Lines;
        Lines = progress.Totals.Lines;
        progress.Totals.Lines -= linesBefore;

        var reported = context.Totals.Examples.Count;
        context.Totals.Add(progress.Totals);
        foreach (var skipped in context.Totals.Examples.Skip(reported))
            context.Warn($"skipped {skipped.File}, line {skipped.Line}: {skipped.Reason}");
    }
}
