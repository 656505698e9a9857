using System.Diagnostics.Metrics;
using System.Security.Claims;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;

namespace Limen.AspNetCore;

/// <summary>One registered limiter: it finds a request's source, counts it, and tells of what it finds.</summary>
internal sealed class Guard
{
    // Requests with no address share one count, so that a missing address is no way round the limit.
    private const string NoAddress = "unknown";

    private readonly LimenOptions options;
    private readonly Classifier classifier;
    private readonly Telemetry telemetry;

    public Guard(string name, IServiceProvider services)
    {
        options = services.GetRequiredService<IOptionsMonitor<LimenOptions>>().Get(name);
        Clock = services.GetRequiredService<TimeProvider>();
        var local = new MemoryCountStore(options.MaxSources, Clock);
        var shared = options.SharedCounts ?? services.GetService<ICountStore>();
        (classifier, IsShared) = (new(options.Policy!, options.Key!, local, shared), shared is not null);
        telemetry = new(
            name,
            local,
            Clock,
            services.GetRequiredService<ILoggerFactory>().CreateLogger(Telemetry.Name),
            services.GetRequiredService<IMeterFactory>()
        );
        if (classifier.Policy.Thresholds.ProbabilityOf(0) is > 0 and var share)
            telemetry.FlagsAtFirstSight(name, share);
    }

    public TimeProvider Clock { get; }

    public bool IsShared { get; }

    public int HitsPerRequest => options.CountRequests ? 1 : 0;

    /// <summary>Null if the policy ignores the address.</summary>
    public string? SourceOf(HttpContext context)
    {
        var address = context.Connection.RemoteIpAddress is { } remote ? classifier.Policy.SourceOf(remote) : NoAddress;
        if (address is null || options.Source != SourceKind.User || context.User.Identity is not { IsAuthenticated: true } identity)
            return address;

        // The prefix keeps a user who is named like an address from spending that address's hits.
        return (context.User.FindFirstValue(ClaimTypes.NameIdentifier) ?? context.User.FindFirstValue("sub") ?? identity.Name) is { } user
            ? "user:" + user
            : address;
    }

    public Verdict Record(string source, int hits) => Announce(source, hits, classifier.Record(source, Clock.GetUtcNow(), hits));

    // Not cancelled with the request: hanging up must not take a hit back.
    public async ValueTask<Verdict> RecordAsync(string source, int hits) =>
        Announce(source, hits, await classifier.RecordAsync(source, Clock.GetUtcNow(), hits, CancellationToken.None).ConfigureAwait(false));

    private Verdict Announce(string source, int hits, Verdict verdict)
    {
        telemetry.Record(source, hits, verdict);
        if (verdict.IsNewAlert && options.OnAlert is { } handler)
            _ = RaiseAsync(handler, new(source, verdict));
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
            telemetry.HandlerFailed(fault);
        }
    }
}
