namespace Limen.Enforcing.Host;

/// <summary>Writes lines on a thread of its own, so that a reader that stalls stops no ban.</summary>
internal sealed class QueuedOutput : IDisposable
{
    private const int MostBytes = 4 << 20;
    private const string Cause = "output";

    private readonly Queue<byte[]> waiting = new();
    private readonly Stream output;
    private readonly Problems problems;
    private readonly Worker worker;
    private int waitingBytes;

    public QueuedOutput(Stream output, Problems problems)
    {
        this.output = output;
        this.problems = problems;
        worker = new Worker(WriteAll);
        worker.Start();
    }

    public void Write(ReadOnlySpan<byte> lines)
    {
        bool isFull;
        lock (waiting)
        {
            isFull = waitingBytes > MostBytes;
            if (!isFull)
            {
                waiting.Enqueue(lines.ToArray());
                waitingBytes += lines.Length;
            }
        }

        if (isFull)
            problems.Raise(Cause, "Nothing reads standard output, so alert lines are lost. The bans go on.");
        worker.Wake();
    }

    public void Dispose() => worker.Dispose();

    private TimeSpan WriteAll()
    {
        try
        {
            while (Next() is { } lines)
            {
                output.Write(lines);
                problems.Clear(Cause, "Alert lines are written again.");
            }
        }
        catch (Exception fault) when (fault is IOException or OutputClosedException)
        {
            problems.Raise(Cause, "Standard output takes no more, so alert lines are lost. The bans go on.");
        }

        return Timeout.InfiniteTimeSpan;
    }

    private byte[]? Next()
    {
        lock (waiting)
        {
            waiting.TryDequeue(out var lines);
            waitingBytes -= lines?.Length ?? 0;
            return lines;
        }
    }
}
