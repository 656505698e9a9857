using Limen.Enforcing.Services;
using Limen.Logs.Events;

namespace Limen.Enforcing.Guarding;

/// <summary>
/// One running service's decisions: attempts go in, and bans come out to its actions. It knows no terminal, socket or
/// firewall. Calls to a shared store overlap, and their results still come out in order. One thread uses it.
/// </summary>
/// <param name="rule">The first rule.</param>
/// <param name="grouping">How sources were grouped.</param>
/// <param name="clock">Tells which events are dated in the future, and which bans are over.</param>
/// <param name="isLive">
/// If so, events are left out if their window ended long ago or starts over a day from now, and so are alerts of
/// bans that are over.
/// </param>
internal sealed class Guard(LiveRule rule, AddressGrouping grouping, TimeProvider clock, bool isLive) : IEventSink
{
    private const int MostInFlight = 1024;
    private const int MostChangesHeld = 1000;
    private const int Day = 86_400;

    private readonly Queue<Task<Judgement>> inFlight = new();

    // Each source's latest ban, or null if that was lifted, since the actions last heard.
    private readonly Dictionary<string, StandingBan?> changes = [];

    public event Action<LoginDuringBan>? LoggedInDuringBan;

    public IReadOnlyList<IBanAction> Actions { get; set; } = [];

    public Policy Policy => rule.Policy;

    public LiveRule Rule => rule;

    public AddressGrouping Grouping => grouping;

    public Exemptions Exemptions { get; } = new();

    public RecentActivity Activity { get; } = new();

    public long Alerts { get; private set; }

    /// <summary>Sources seen, once for each window.</summary>
    public long Observations { get; private set; }

    public long StaleEvents { get; private set; }

    public long FutureEvents { get; private set; }

    /// <summary>Events counted here alone because the shared store was out of reach.</summary>
    public long FallbackEvents { get; private set; }

    /// <summary>How old the last event was when it was read.</summary>
    public long LagSeconds { get; private set; }

    /// <summary>The latest event's time, leaving out those in the future.</summary>
    public long LatestTime { get; private set; }

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    public void Replace(LiveRule next, AddressGrouping nextGrouping)
    {
        Drain();
        PassChanges();
        rule = next;
        grouping = nextGrouping;
    }

    public void Add(in LogEvent logEvent)
    {
        var now = Now;
        var isFuture = logEvent.Time > now + Windows.GraceSeconds;
        LagSeconds = Math.Max(0, now - logEvent.Time);
        if (!isFuture)
            LatestTime = Math.Max(LatestTime, logEvent.Time);
        if (isLive)
        {
            // Wild dates would each hold a window open for years.
            var (start, end) = rule.SpanOf(logEvent.Time);
            var isStale = end + Windows.GraceSeconds < now;
            if (isFuture)
                FutureEvents++;
            if (isStale)
                StaleEvents++;
            if (isStale || start > now + Day)
                return;
        }

        var isLogin = logEvent.Result == LoginResult.Success;
        if (!isLogin && Exemptions.Cover(logEvent.Source))
            return;
        if (!isFuture)
            Activity.Add(logEvent.Time, logEvent.Hits, isLogin ? 1 : 0);

        var judgement = rule.JudgeAsync(logEvent.Source.Name(grouping), logEvent);
        if (judgement.IsCompletedSuccessfully && inFlight.Count == 0)
        {
            Note(judgement.Result);
            return;
        }

        // Waiting for half at a time keeps the pipeline full and this thread from waking for each reply.
        inFlight.Enqueue(judgement.AsTask());
        if (inFlight.Count == MostInFlight)
            Drain(leaving: MostInFlight / 2);
    }

    /// <summary>The bans that stand now, leaving out sources that are exempt or that the policy now ignores.</summary>
    public IEnumerable<StandingBan> Bans() =>
        rule.BansAt(Now).Where(ban =>
            grouping.NetworkNamed(ban.Source) is { } network
                ? !Exemptions.NeverBan(network)
                : Addresses.ParseNetwork(ban.Source) is null);

    public void Pardon(string source)
    {
        rule.Pardon(source, Now);
        NoteChange(source, null);
    }

    /// <summary>Gives the actions all that has been decided so far.</summary>
    public void Settle()
    {
        Drain();
        PassChanges();
        List<NetworkBan>? allBans = null;
        foreach (var action in Actions.Where(action => action.WantsAllBans))
            action.Replace(allBans ??= [.. Bans().Select(ban => OnNetwork(ban.Source, ban)).OfType<NetworkBan>()]);
    }

    /// <summary>Waits for the judgements that are still on their way.</summary>
    private void Drain(int leaving = 0)
    {
        if (inFlight.Count > leaving)
            inFlight.ElementAt(inFlight.Count - leaving - 1).GetAwaiter().GetResult();
        while (inFlight.Count > leaving)
            Note(inFlight.Dequeue().GetAwaiter().GetResult());
    }

    private bool IsNeverBanned(string source) =>
        Addresses.ParseNetwork(source) is { } network && Exemptions.NeverBan(network);

    private void Note(in Judgement judgement)
    {
        Observations += judgement.IsFirstSight ? 1 : 0;
        FallbackEvents += judgement.IsFallback ? 1 : 0;
        if (judgement.LoginDuringBan is { } login && !IsNeverBanned(login.Source))
        {
            LoggedInDuringBan?.Invoke(login);
            Activity.Add(login);
            NoteChange(login.Source, null);
        }

        if (judgement.Ban is { } ban)
            NoteChange(ban.Source, ban);
        if (judgement.Alert is not { } alert)
            return;

        if (!IsNeverBanned(alert.Source))
            Activity.Add(Math.Min(alert.Time, Now), bans: 1);
        if (isLive && alert.Ban?.End <= Now)
            return;

        Alerts++;
        foreach (var action in Actions)
            action.Announce(alert);
    }

    private void NoteChange(string source, StandingBan? ban)
    {
        // Most of a log's history is bans that are over.
        if (ban?.Ban.End <= Now)
            return;
        changes[source] = ban;
        if (changes.Count == MostChangesHeld)
            PassChanges();
    }

    private void PassChanges()
    {
        var onNetworks = changes.Select(change => OnNetwork(change.Key, change.Value)).OfType<NetworkBan>().ToList();
        changes.Clear();
        foreach (var action in Actions)
            action.Apply(onNetworks);
    }

    /// <summary>Null for a source that is a name, which no action can ban.</summary>
    private NetworkBan? OnNetwork(string source, StandingBan? standing)
    {
        if (grouping.NetworkNamed(source) is not { } network)
            return null;
        return standing is { } ban && !Exemptions.NeverBan(network)
            ? NetworkBan.Of(network, ban.Ban.End, ban.IsKnown)
            : NetworkBan.Lifted(network);
    }
}
