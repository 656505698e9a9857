using System.Collections.Concurrent;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Limen.AspNetCore;

/// <summary>One registered limiter: it admits or refuses each request, and learns its outcome afterwards.</summary>
internal sealed class RequestGuard : IDisposable
{
    private static readonly TimeSpan RetryAfterFullQueue = TimeSpan.FromSeconds(1);

    private readonly string name;
    private readonly TimeProvider clock;
    private readonly Telemetry telemetry;
    private readonly ICountStore? shared;
    private readonly SharedNames sharedNames;
    private readonly HitCounter counter;
    private readonly Sources sources;
    private readonly SourceConcurrencyLimiter turns;
    private readonly RequestLog? requestLog;
    private readonly PolicyWatcher? watcher;
    private readonly ConcurrentDictionary<string, bool> unguardedEndpoints = new();

    public RequestGuard(string name, IServiceProvider services)
    {
        this.name = name;
        Options = services.GetRequiredService<IOptionsMonitor<LimenOptions>>().Get(name);
        clock = services.GetRequiredService<TimeProvider>();
        var local = new MemoryCountStore(Options.MaxSources, clock);
        var gauges = new StoreGauges(() => local.TrackedSources, () => local.DroppedSources, local.MaxSources);
        telemetry = new Telemetry(name, gauges, services);
        shared = Options.SharedCounts ?? services.GetService<ICountStore>();
        sharedNames = services.GetRequiredService<SharedNames>();
        counter = new HitCounter(Options, local, shared, clock, telemetry);
        sources = new Sources(Options, telemetry);
        turns = new SourceConcurrencyLimiter(Options.QueueLimit);
        requestLog = string.IsNullOrEmpty(Options.RecordFile) ? null : new RequestLog(Options, telemetry);

        if (Options.Policy is { } policy)
            Adopt(policy);
        else
            telemetry.Advise(SetupAdvice.ForNoPolicy(name, Options));
        watcher = Options.WatchedFile is { } file ? new PolicyWatcher(file, Options.Policy, Adopt, telemetry) : null;
    }

    public LimenOptions Options { get; }

    /// <summary>Whether the rate-limiting middleware has ever asked it about a request.</summary>
    public bool WasReached { get; private set; }

    private int HitsPerRequest => Options.IsEveryRequestAHit ? 1 : 0;

    private bool FollowsRequests => !Options.IsEveryRequestAHit || requestLog is not null;

    private bool TakesTurns =>
        Options is { IsHit: not null, DryRun: false } && counter.Policy?.Response == Response.Block;

    /// <summary>Admits a request if that takes no waiting. After a false, <see cref="AdmitAsync"/> decides.</summary>
    public bool TryAdmit(HttpContext context)
    {
        // Every core reads this for every request, so it is written only once.
        if (!WasReached)
            WasReached = true;
        if (WasAdmitted(context))
            return true;
        if (counter.IsShared)
            return false;
        if (sources.Of(context, counter.Policy) is not { } source)
            return true;

        var takesTurn = TakesTurns;
        if (takesTurn && !turns.TryTake(source))
            return false;
        var isBlocked = counter.Add(source, HitsPerRequest) is { IsBlocked: true };
        if (isBlocked && !Options.DryRun)
        {
            // The framework now asks again, and the refusal is counted then.
            if (takesTurn)
                turns.Release(source);
            return false;
        }

        if (isBlocked)
            telemetry.CountRefusal();

        Follow(context, source, takesTurn, isRefused: false);
        return true;
    }

    /// <summary>Returns null to admit the request, or else when to try again.</summary>
    public async ValueTask<TimeSpan?> AdmitAsync(HttpContext context, CancellationToken cancellationToken)
    {
        if (sources.Of(context, counter.Policy) is not { } source)
            return null;

        // The count is read once the turn is held, so it lacks only the hits of the other turns.
        var takesTurn = TakesTurns;
        if (takesTurn && !await turns.TakeAsync(source, cancellationToken).ConfigureAwait(false))
        {
            telemetry.CountRefusal();
            Follow(context, source, hasTurn: false, isRefused: true);
            return RetryAfterFullQueue;
        }

        var verdict = await counter.AddAsync(source, HitsPerRequest).ConfigureAwait(false);
        var isBlocked = verdict is { IsBlocked: true };
        if (isBlocked)
            telemetry.CountRefusal();

        var isRefused = isBlocked && !Options.DryRun;
        if (isRefused && takesTurn)
            turns.Release(source);
        Follow(context, source, takesTurn && !isRefused, isRefused);
        return isRefused ? verdict!.Value.WindowEnd - clock.GetUtcNow() : null;
    }

    public ValueTask<Verdict?> ReportHitAsync(HttpContext context)
    {
        if (sources.Of(context, counter.Policy) is not { } source)
            return default;

        var request = context.Items[this] as PendingRequest;
        request?.ReportedHits += 1;
        var endpoint = context.GetEndpoint();
        var isGuarded = request is not null || (Options.IsEveryRequestAHit && IsAskedForBy(endpoint));
        if (!isGuarded && unguardedEndpoints.TryAdd(endpoint?.DisplayName ?? "", true))
            telemetry.Advise(SetupAdvice.ForUnguarded(name, endpoint?.DisplayName));
        return counter.AddAsync(source, hits: 1);
    }

    public bool IsAskedForBy(Endpoint? endpoint) =>
        endpoint?.Metadata.GetMetadata<EnableRateLimitingAttribute>()?.PolicyName == name;

    public void Advise(string advice) => telemetry.Advise(advice);

    public void Dispose()
    {
        watcher?.Dispose();
        requestLog?.Dispose();
    }

    private void Adopt(Policy policy)
    {
        counter.Use(policy);
        SetupAdvice.ForPolicy(Options, policy).ForEach(telemetry.Advise);
        if (shared is not null && sharedNames.Claim(shared, policy, name) is { } other)
            telemetry.Advise(SetupAdvice.ForCommonCounts(other));
    }

    /// <summary>An error page takes a request through the limiter again. It must not wait for a second turn.</summary>
    private bool WasAdmitted(HttpContext context) =>
        FollowsRequests && context.Items[this] is PendingRequest { IsRefused: false };

    private void Follow(HttpContext context, string source, bool hasTurn, bool isRefused)
    {
        if (!FollowsRequests || (isRefused && context.Items.ContainsKey(this)))
            return;

        var request = new PendingRequest(source, hasTurn, isRefused, clock.GetUtcNow());
        context.Items[this] = request;
        if (Options.IsHit is null && requestLog is null)
            return;

        // These callbacks run last to first. Making the request's services now keeps them alive for IsHit.
        _ = context.RequestServices;
        context.Response.OnCompleted(() => FinishAsync(context, request));
    }

    private async Task FinishAsync(HttpContext context, PendingRequest request)
    {
        try
        {
            // A failure that the handler has reported is not counted again.
            var isHit = request is { IsRefused: false, ReportedHits: 0 } && IsHit(context);
            if (isHit)
                await counter.AddAsync(request.Source, hits: 1).ConfigureAwait(false);
            requestLog?.Add(context, request, failures: request.ReportedHits + (isHit ? 1 : 0));
        }
        finally
        {
            if (request.HasTurn)
                turns.Release(request.Source);
        }
    }

    private bool IsHit(HttpContext context)
    {
        try
        {
            return Options.IsHit?.Invoke(context) == true;
        }
        catch (Exception fault)
        {
            // Otherwise a request that breaks the test would be a free guess.
            telemetry.HandlerFailed(nameof(Options.IsHit), fault);
            return true;
        }
    }
}
