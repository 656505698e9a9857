using Limen.Logs.Events;
using Limen.Redis;

namespace Limen.Enforcing.Guarding;

/// <summary>What became of one live event.</summary>
internal readonly record struct Judgement(Alert? Alert, bool IsFirstSight, bool IsFallback)
{
    public LoginDuringBan? LoginDuringBan { get; init; }

    /// <summary>Whether it is a stranger's failure during a ban.</summary>
    public bool IsRefusedStranger { get; init; }

    /// <summary>The source, if another machine has lifted the ban that this one held.</summary>
    public string? FreedSource { get; init; }

    /// <summary>The source's ban after the event, whether that started it or another machine did.</summary>
    public StandingBan? Ban { get; init; }

    /// <summary>The attempt as the watch sees it, under a policy that remembers.</summary>
    public Sighting? Sighting { get; init; }
}

/// <summary>A policy of either kind over its stores, as <see cref="Guard"/> drives it.</summary>
internal abstract class LiveRule(Policy policy)
{
    public Policy Policy => policy;

    /// <summary>Whether other machines can lift its bans.</summary>
    public bool IsShared { get; init; }

    public static LiveRule For(Policy policy, SecretKey key, LocalStores local, RedisCountStore? shared) =>
        policy.Remembers
            ? new LiveRememberingLimit(new LoginLimiter(policy, key, local.Records, shared), local.Records)
            {
                IsShared = shared is not null,
            }
            : new LiveWindowLimit(policy, key, local.Counts, shared);

    /// <summary>The span in which an event at some time counts, in Unix seconds.</summary>
    public abstract (long Start, long End) SpanOf(long time);

    /// <summary>The judgement has a sighting only if the event is watched.</summary>
    public abstract ValueTask<Judgement> JudgeAsync(string source, in LogEvent logEvent, bool isWatched);

    /// <summary>All bans that this process knows of.</summary>
    public abstract IEnumerable<StandingBan> BansAt(long time);

    public virtual IEnumerable<string> KnownSourcesAt(long time) => [];

    /// <summary>The sources that have failures against them at an account, or have logged in to it.</summary>
    public virtual IEnumerable<AccountStanding> SourcesOf(string account, long time) => [];

    public abstract SourceStanding StandingOf(string source, long time);

    /// <summary>The sources whose records may differ from the shared ones in a ban.</summary>
    public virtual IEnumerable<string> SourcesToCompare(long time) => [];

    /// <summary>Brings a source's record up to date with the shared one, which may end its ban.</summary>
    public virtual ValueTask<Judgement> CompareAsync(string source, long time) => new(default(Judgement));

    /// <summary>Takes the future out of its records, after the clock was set back.</summary>
    public virtual void Rewind(long time) { }

    /// <summary>Ends a source's ban, and clears its failures.</summary>
    public abstract void Pardon(string source, long time);
}
