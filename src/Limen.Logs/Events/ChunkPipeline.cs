using System.Runtime.ExceptionServices;
using Limen.Logs.Records;

namespace Limen.Logs.Events;

/// <summary>
/// Reads one file on all cores: chunks are cut in order, parsed side by side, and handed on in order again.
/// Only the calling thread hands them on, so that the counts stay in one core's cache.
/// </summary>
internal sealed class ChunkPipeline(ChunkReader reader, Layout layout, Action<Chunk> accept, CancellationToken cancellation)
{
    private readonly Lock reading = new();
    private long nextToRead;

    // Guards everything below it, and wakes the threads that wait for any of it.
    private readonly object gate = new();
    private readonly Dictionary<long, Chunk> parsed = [];
    private readonly Stack<Chunk> free = new(Enumerable.Range(0, 3 * layout.Options.Threads).Select(_ => new Chunk()));
    private long nextToAccept;
    private long? total;
    private ExceptionDispatchInfo? failure;

    public void Run(bool isLarge)
    {
        var helpers = Enumerable
            .Range(1, isLarge ? layout.Options.Threads - 1 : 0)
            .Select(_ => new Thread(() => Work(isCaller: false)) { IsBackground = true })
            .ToList();
        helpers.ForEach(helper => helper.Start());
        Work(isCaller: true);
        helpers.ForEach(helper => helper.Join());
        failure?.Throw();
    }

    private void Work(bool isCaller)
    {
        try
        {
            var extractor = new EventExtractor(layout);
            while (NextJob(isCaller, out var isParsed) is { } chunk)
            {
                cancellation.ThrowIfCancellationRequested();
                if (isParsed)
                {
                    accept(chunk);
                    Announce(() => free.Push(chunk));
                }
                else
                {
                    Fill(chunk, extractor);
                }
            }
        }
        catch (Exception fault)
        {
            Announce(() => failure ??= ExceptionDispatchInfo.Capture(fault));
        }
    }

    /// <summary>The next chunk in order if it is ready and this is the caller, else a free one; null when nothing is left to do.</summary>
    private Chunk? NextJob(bool isCaller, out bool isParsed)
    {
        lock (gate)
        {
            for (isParsed = false; failure is null && (total is null || (isCaller && nextToAccept < total)); Monitor.Wait(gate))
            {
                if (isCaller && parsed.Remove(nextToAccept, out var next))
                {
                    (isParsed, nextToAccept) = (true, nextToAccept + 1);
                    return next;
                }

                if (total is null && free.TryPop(out var empty))
                    return empty;
            }

            return null;
        }
    }

    private void Fill(Chunk chunk, EventExtractor extractor)
    {
        long number;
        RecordParser parser;
        lock (reading)
        {
            if (!reader.Read(chunk, layout.Parser))
            {
                Announce(() => total = nextToRead);
                return;
            }

            (number, parser) = (nextToRead++, layout.Parser.Fork());
            layout.Parser.Skim(chunk.Bytes);
        }

        extractor.Extract(chunk, parser);
        Announce(() => parsed.Add(number, chunk));
    }

    private void Announce(Action change)
    {
        lock (gate)
        {
            change();
            Monitor.PulseAll(gate);
        }
    }
}
