using Limen.Logs.Events;
using Limen.Redis;

namespace Limen.Enforcing.Guarding;

/// <summary>What became of one live event.</summary>
internal readonly record struct Judgement(Alert? Alert, bool IsFirstSight, bool IsFallback)
{
    public LoginDuringBan? LoginDuringBan { get; init; }

    /// <summary>The source's ban after the event, whether that started it or another machine did.</summary>
    public StandingBan? Ban { get; init; }
}

/// <summary>A policy of either kind over its stores, as <see cref="Guard"/> drives it.</summary>
internal abstract class LiveRule(Policy policy)
{
    public Policy Policy => policy;

    public static LiveRule For(Policy policy, SecretKey key, LocalStores local, RedisCountStore? shared) =>
        policy.Remembers
            ? new LiveRememberingLimit(new LoginLimiter(policy, key, local.Records, shared), local.Records)
            : new LiveWindowLimit(policy, key, local.Counts, shared);

    /// <summary>The span in which an event at some time counts, in Unix seconds.</summary>
    public abstract (long Start, long End) SpanOf(long time);

    public abstract ValueTask<Judgement> JudgeAsync(string source, in LogEvent logEvent);

    /// <summary>All bans that this process knows of.</summary>
    public abstract IEnumerable<StandingBan> BansAt(long time);

    public virtual IEnumerable<string> KnownSourcesAt(long time) => [];

    /// <summary>The sources that have failures against them at an account, or have logged in to it.</summary>
    public virtual IEnumerable<AccountStanding> SourcesOf(string account, long time) => [];

    public abstract SourceStanding StandingOf(string source, long time);

    /// <summary>Ends a source's ban, and clears its failures.</summary>
    public abstract void Pardon(string source, long time);
}
