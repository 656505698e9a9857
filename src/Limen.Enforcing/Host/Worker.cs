namespace Limen.Enforcing.Host;

/// <summary>A thread for work that may wait, so that the guard never does.</summary>
internal sealed class Worker : IDisposable
{
    private readonly AutoResetEvent wake = new(initialState: false);
    private readonly Thread thread;
    private volatile bool isStopping;

    /// <param name="step">Does what is due, and returns how long it may rest unless it is woken.</param>
    public Worker(Func<TimeSpan> step)
    {
        thread = new Thread(() =>
        {
            // The step after the order to stop finishes what was queued before it.
            var isLast = false;
            while (!isLast)
            {
                isLast = isStopping;
                var rest = step();
                if (!isStopping)
                    wake.WaitOne(rest);
            }
        })
        {
            IsBackground = true,
        };
    }

    /// <summary>How long the last step may take. One that takes longer is left behind.</summary>
    public TimeSpan Grace { get; init; } = TimeSpan.FromSeconds(2);

    public bool IsStopping => isStopping;

    public void Start() => thread.Start();

    public void Wake() => wake.Set();

    public void Dispose()
    {
        isStopping = true;
        wake.Set();
        thread.Join(Grace);
    }
}
