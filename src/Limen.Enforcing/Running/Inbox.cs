using System.Collections.Concurrent;
using Limen.Enforcing.Host;

namespace Limen.Enforcing.Running;

/// <summary>Holds work from other threads until the thread that owns a guard has time for it.</summary>
internal sealed class Inbox(Action arrived)
{
    private readonly ConcurrentQueue<Action> waiting = new();

    public Task<T> RunAsync<T>(Func<T> work)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        waiting.Enqueue(() =>
        {
            try
            {
                result.SetResult(work());
            }
            catch (Exception fault) when (fault is not OutputClosedException)
            {
                // Whoever asked hears of it, and the service goes on.
                result.SetException(fault);
            }
        });
        arrived();
        return result.Task;
    }

    /// <summary>Only one, so that the log is read between any two. Returns whether there was any.</summary>
    public bool RunNext()
    {
        if (!waiting.TryDequeue(out var next))
            return false;
        next();
        return true;
    }
}
