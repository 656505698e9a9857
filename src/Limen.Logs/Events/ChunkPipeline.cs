using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using Limen.Logs.Entries;

namespace Limen.Logs.Events;

/// <summary>
/// Reads one file on all cores: chunks are cut in order, parsed side by side, and handed on in order again.
/// Only the calling thread hands them on, so that the counts stay in one core's cache.
/// </summary>
/// <param name="text">The file, at its first entry.</param>
/// <param name="layout">How to parse it.</param>
/// <param name="spare">Chunks to use again. Whoever takes a parsed chunk puts it back here.</param>
/// <param name="cancellation">Stops the reading.</param>
internal sealed class ChunkPipeline(
    Stream text,
    Layout layout,
    ConcurrentStack<Chunk> spare,
    CancellationToken cancellation)
{
    // A shorter file is done before more threads would pay for their start.
    private const int ChunksBeforeHelp = 3;
    private const int ChunksForEachThread = 3;

    private readonly Lock cutting = new();
    private readonly ChunkReader reader = new(text, layout.Options.ChunkBytes);
    private long nextToCut;

    // Guards everything below it, and wakes the threads that wait for any of it.
    private readonly object gate = new();
    private readonly Dictionary<long, Chunk> parsed = [];
    private int room = ChunksForEachThread * layout.Options.Threads;
    private long nextToAccept;
    private long? total;
    private Exception? failure;

    public void Run(Action<Chunk> accept)
    {
        var helpers = new List<Thread>();
        Work(chunk =>
        {
            accept(chunk);
            if (nextToAccept != ChunksBeforeHelp)
                return;

            while (helpers.Count < layout.Options.Threads - 1)
                helpers.Add(Workers.Start(() => Work(accept: null)));
        });
        helpers.ForEach(helper => helper.Join());
        if (failure is not null)
            ExceptionDispatchInfo.Throw(failure);
    }

    private void Work(Action<Chunk>? accept)
    {
        try
        {
            var extractor = new EventExtractor(layout);
            while (AwaitJob(isCaller: accept is not null, out var ready))
            {
                cancellation.ThrowIfCancellationRequested();
                if (ready is null)
                {
                    ParseNext(extractor);
                    continue;
                }

                accept!(ready);
                Announce(() => room++);
            }
        }
        catch (Exception fault)
        {
            // This allocates nothing, since the fault may be a lack of memory.
            lock (gate)
            {
                failure ??= fault;
                Monitor.PulseAll(gate);
            }
        }
    }

    /// <summary>
    /// Gives the caller the next chunk in order if it is ready, and else makes room to parse one. False at the end.
    /// </summary>
    private bool AwaitJob(bool isCaller, out Chunk? ready)
    {
        ready = null;
        lock (gate)
        {
            while (failure is null && (total is null || (isCaller && nextToAccept < total)))
            {
                if (isCaller && parsed.Remove(nextToAccept, out ready))
                {
                    nextToAccept++;
                    return true;
                }

                if (total is null && room > 0)
                {
                    room--;
                    return true;
                }

                Monitor.Wait(gate);
            }

            return false;
        }
    }

    private void ParseNext(EventExtractor extractor)
    {
        var chunk = spare.TryPop(out var used) ? used : new Chunk();
        long number;
        EntryParser parser;
        lock (cutting)
        {
            if (!reader.Read(chunk, layout.Parser))
            {
                spare.Push(chunk);
                Announce(() => total = nextToCut);
                return;
            }

            number = nextToCut++;
            parser = layout.Parser.Fork();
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
