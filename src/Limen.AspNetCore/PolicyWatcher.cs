namespace Limen.AspNetCore;

/// <summary>
/// Reads a policy file each second. Change notices and file dates miss renames, link swaps and network volumes; content
/// does not.
/// </summary>
internal sealed class PolicyWatcher : IDisposable
{
    private readonly PeriodicTimer timer = new(TimeSpan.FromSeconds(1));

    public PolicyWatcher(string path, Policy? first, Action<Policy> adopt, Telemetry telemetry) =>
        _ = WatchAsync(path, first?.ToJson(), adopt, telemetry);

    public void Dispose() => timer.Dispose();

    private async Task WatchAsync(string path, string? current, Action<Policy> adopt, Telemetry telemetry)
    {
        string? lastFault = null;
        while (await timer.WaitForNextTickAsync().ConfigureAwait(false))
        {
            try
            {
                var policy = Policy.Load(path);
                var text = policy.ToJson();
                if (text != current)
                {
                    adopt(policy);
                    current = text;
                    telemetry.Reloaded();
                }

                lastFault = null;
            }
            catch (Exception fault)
            {
                var isAwaited = current is null && fault is FileNotFoundException or DirectoryNotFoundException;
                if (!isAwaited && fault.Message != lastFault)
                    telemetry.FileFailed($"{path} is ignored, and nothing changes", fault);
                lastFault = fault.Message;
            }
        }
    }
}
