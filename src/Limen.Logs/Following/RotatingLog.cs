using Limen.Logs.Entries;
using Limen.Logs.Events;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Logs.Following;

/// <summary>
/// Follows a place through rotation. Each poll looks at the files as they are, so a restart is no special case.
/// </summary>
internal sealed class RotatingLog(
    LogPlace place,
    List<FileCursor> cursors,
    LogOptions firstOptions,
    LiveContext context) : ILiveInput
{
    // Then the caller gets a turn to save, and to see signals.
    private const int ChunksPerPoll = 16;

    private readonly Chunk chunk = new();
    private readonly LogFamily family = new(place, cursors, firstOptions.Clock, context.Warn);
    private readonly DateTimeOffset? lastRun =
        cursors.Count == 0 ? null : DateTimeOffset.FromUnixTimeSeconds(cursors.Max(cursor => cursor.LastSeen));
    private readonly ZoneWatch zone = new(place.Path, context.Warn);
    private readonly SkewWatch skew = new(place.Path, firstOptions.Clock);
    private LogOptions options = firstOptions;
    private bool hasCaughtUp;

    public bool HasEnded => false;

    public string? Trouble => family.Trouble ?? skew.Trouble;

    /// <summary>The files that may grow: a single log even if it is missing, and any others that are open.</summary>
    public IEnumerable<string> Paths =>
        family.Files.Select(file => file.Path).Union(place.IsSet ? [] : [place.Path]).Order(StringComparer.Ordinal);

    public bool Poll()
    {
        // A file that is older than this holds nothing of an open window.
        var now = options.Clock.GetUtcNow();
        var wantedSince = context.WantsOldWindows ? lastRun ?? now : now;
        var horizon = wantedSince.AddSeconds(-(options.WindowSeconds + Windows.GraceSeconds));

        var originals = family.Refresh(horizon, context.WantsOldWindows);
        var pairs = LogGenerations.Match(cursors, family.Files, originals);
        pairs.ForEach(pair => pair.Cursor.LastSeen = now.ToUnixTimeSeconds());
        cursors.RemoveAll(cursor => cursor.LastSeen < horizon.ToUnixTimeSeconds());

        var hasRead = false;
        var changedOldestFirst = pairs
            .Where(pair => pair.Cursor.DrainedVersion != pair.File.Version)
            .OrderBy(pair => (originals.Contains(pair.File), pair.File.Version.LastWrite));
        foreach (var (file, cursor) in changedOldestFirst)
        {
            var (offset, events) = (cursor.Offset, context.Sequencer.Events);
            var hasMore = family.Guarded(file.Path, () => Read(file, cursor), isVital: !place.IsSet);
            hasRead |= hasMore || cursor.Offset != offset;
            if (hasMore)
                break;

            // What was there at the start, or was written while this process stood still, may be of any age.
            var isFresh = hasCaughtUp && originals.Contains(file) && family.IsJustWritten(file);
            if (isFresh && context.Sequencer.Events > events)
                skew.Note(context.Sequencer.LastTime);
        }

        hasCaughtUp |= !hasRead;
        return hasRead;
    }

    public Action Reconfigure(LogOptions next)
    {
        // Only the check matters here. Each file is recognized again when it is next read.
        foreach (var file in family.Files.Where(file =>
                cursors.Exists(cursor => cursor.FileId == file.Id && cursor.Live is not null)))
        {
            LiveFile.Recognize(file.Path, file.ReadAt(0, LiveFile.SampleBytes), isAllThereIs: false, next, context);
        }

        return () =>
        {
            options = next;
            skew.Forget();
            cursors.ForEach(cursor => cursor.Live = null);
        };
    }

    public void Dispose() => family.Dispose();

    /// <summary>Returns whether it stopped before the end.</summary>
    private bool Read(FileView file, FileCursor cursor)
    {
        if (cursor.Head.IsStartOf(file.Head))
            cursor.Head = Fingerprint.Of(file.Head);
        cursor.Live ??= ResumeOnce(file, cursor);
        if (cursor.Live is { } live)
        {
            var start = cursor.Offset;
            var events = context.Sequencer.Events;
            using var text = file.OpenAt(start);
            var reader = new ChunkReader(text, options.ChunkBytes) { MayGrow = true };
            for (var chunks = 1; live.Read(reader, chunk, file.Version.LastWrite); chunks++)
            {
                // If the file was truncated meanwhile, these bytes belong to the next generation.
                if (!cursor.IsHeldBy(file))
                    return false;
                live.Accept(chunk);
                cursor.Advance(start + reader.Consumed, chunk.Bytes);
                cursor.Lines = live.Lines;
                cursor.LatestLocalTime = live.Clock.Latest;
                if (chunks >= ChunksPerPoll && file.IsVerbatim)
                    return true;
            }

            if (!context.WantsOldWindows && file.IsVerbatim)
                zone.Note(live, context.Sequencer.Events - events, file.Version.LastWrite);
            if (reader.HoldsLines)
                return false;
        }

        cursor.DrainedVersion = file.Version;
        return false;
    }

    /// <summary>A file that cannot be understood is not tried again until it changes.</summary>
    private LiveFile? ResumeOnce(FileView file, FileCursor cursor)
    {
        try
        {
            return Resume(file, cursor);
        }
        catch (InputException)
        {
            cursor.DrainedVersion = file.Version;
            throw;
        }
    }

    private LiveFile? Resume(FileView file, FileCursor cursor)
    {
        var start = file.ReadAt(0, LiveFile.SampleBytes);

        // A writer that does not append leaves NUL bytes where the truncated lines were.
        var hole = 0L;
        while (start is [0, ..])
        {
            hole += NulBytes.CountLeading(start);
            start = file.ReadAt(hole, LiveFile.SampleBytes);
        }

        if (LiveFile.Recognize(file.Path, start, isAllThereIs: false, options, context) is not { } live)
            return null;

        var wasReplacedMeanwhile = cursor.Offset == 0 && !cursor.IsHeldBy(file);
        if (wasReplacedMeanwhile)
            return null;

        var parser = live.Layout.Parser;
        if (cursor.Offset == 0 && parser.PreambleBytes > 0)
        {
            var preamble = start.AsSpan(0, parser.PreambleBytes);
            cursor.Advance(hole + preamble.Length, preamble);
            cursor.Lines = preamble.Count((byte)'\n');
            context.Totals.Lines += cursor.Lines;
        }

        if (parser.HasMemory)
        {
            using var text = file.OpenAt(0);
            var reader = new ChunkReader(text, options.ChunkBytes) { MayGrow = true };
            while (reader.Consumed < cursor.Offset && reader.Read(chunk, parser))
            {
                var pastCursor = Math.Max(0, reader.Consumed - cursor.Offset);
                var beforeCursor = (int)Math.Max(0, chunk.Length - pastCursor);
                parser.Skim(chunk.Bytes[..beforeCursor]);
            }
        }

        live.Lines = cursor.Lines;
        live.Clock.Latest = cursor.LatestLocalTime;
        return live;
    }
}
