using System.Runtime.ExceptionServices;

namespace Limen.Logs;

/// <summary>Reads one file on all cores: chunks are cut in order, parsed side by side, and handed on in order again.</summary>
internal sealed class ChunkPipeline(ChunkReader reader, Layout layout, Action<Chunk> accept, CancellationToken cancellation)
{
    private readonly Lock reading = new();

    // Guards everything below it, and wakes threads that wait for a free chunk.
    private readonly object gate = new();
    private readonly Dictionary<long, Chunk> parsed = [];
    private readonly Stack<Chunk> free = new(Enumerable.Range(0, 3 * layout.Options.Threads).Select(_ => new Chunk()));
    private long nextToAccept;
    private bool isAccepting;
    private ExceptionDispatchInfo? failure;

    private long nextToRead;

    public void Run(bool isLarge)
    {
        var helpers = Enumerable.Range(1, isLarge ? layout.Options.Threads - 1 : 0).Select(_ => new Thread(Work) { IsBackground = true }).ToList();
        helpers.ForEach(helper => helper.Start());
        Work();
        helpers.ForEach(helper => helper.Join());
        failure?.Throw();
    }

    private void Work()
    {
        try
        {
            var extractor = new EventExtractor(layout);
            while (TakeFreeChunk() is { } chunk)
            {
                cancellation.ThrowIfCancellationRequested();
                long number;
                RecordParser parser;
                lock (reading)
                {
                    if (!reader.Read(chunk, layout.Parser))
                    {
                        Release(chunk);
                        return;
                    }

                    (number, parser) = (nextToRead++, layout.Parser.Fork());
                    layout.Parser.Skim(chunk.Bytes);
                }

                extractor.Extract(chunk, parser);
                HandOn(number, chunk);
            }
        }
        catch (Exception fault)
        {
            lock (gate)
            {
                failure ??= ExceptionDispatchInfo.Capture(fault);
                Monitor.PulseAll(gate);
            }
        }
    }

    private Chunk? TakeFreeChunk()
    {
        lock (gate)
        {
            while (failure is null && free.Count == 0)
                Monitor.Wait(gate);
            return failure is null ? free.Pop() : null;
        }
    }

    private void Release(Chunk chunk)
    {
        lock (gate)
        {
            free.Push(chunk);
            Monitor.Pulse(gate);
        }
    }

    /// <summary>Whichever thread finds the next chunk ready hands on all that are, so none waits for its turn.</summary>
    private void HandOn(long number, Chunk chunk)
    {
        lock (gate)
        {
            parsed.Add(number, chunk);
            if (isAccepting)
                return;
            isAccepting = true;
        }

        while (true)
        {
            Chunk? next;
            lock (gate)
            {
                isAccepting = parsed.Remove(nextToAccept, out next);
                if (next is null)
                    return;
                nextToAccept++;
            }

            accept(next);
            Release(next);
        }
    }
}
