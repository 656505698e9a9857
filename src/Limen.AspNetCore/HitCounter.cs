namespace Limen.AspNetCore;

/// <summary>
/// Counts hits under the policy of the moment, and tells of what it finds. Until there is a policy, it gives no
/// verdict.
/// </summary>
internal sealed class HitCounter(
    LimenOptions options,
    MemoryCountStore local,
    ICountStore? shared,
    TimeProvider clock,
    Telemetry telemetry)
{
    private volatile Classifier? classifier;

    public Policy? Policy => classifier?.Policy;

    public bool IsShared => shared is not null;

    /// <summary>The counts are kept if the name and the window stay the same.</summary>
    public void Use(Policy policy) => classifier = new Classifier(policy, options.Key!, local, shared);

    public Verdict? Add(string source, int hits) =>
        classifier is { } current ? Announce(source, hits, current.Record(source, clock.GetUtcNow(), hits)) : null;

    // Not cancelled with the request: hanging up must not take a hit back.
    public async ValueTask<Verdict?> AddAsync(string source, int hits)
    {
        if (classifier is not { } current)
            return null;
        var verdict = await current
            .RecordAsync(source, clock.GetUtcNow(), hits, CancellationToken.None)
            .ConfigureAwait(false);
        return Announce(source, hits, verdict);
    }

    private Verdict Announce(string source, int hits, Verdict verdict)
    {
        telemetry.Count(source, hits, verdict, options.DryRun);
        if (verdict.IsNewAlert && options.OnAlert is { } handler)
            _ = RaiseAsync(handler, new LimenAlert(source, verdict));
        return verdict;
    }

    // A slow or failed request would show the source its threshold.
    private async Task RaiseAsync(Func<LimenAlert, Task> handler, LimenAlert alert)
    {
        try
        {
            await Task.Run(() => handler(alert)).ConfigureAwait(false);
        }
        catch (Exception fault)
        {
            telemetry.HandlerFailed(nameof(options.OnAlert), fault);
        }
    }
}
