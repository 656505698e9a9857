using System.Net;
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
    private bool mustPassAllBans;

    public event Action<LoginDuringBan>? LoggedInDuringBan;

    /// <summary>Is raised with a stranger's ban, when a failure comes that this should have stopped.</summary>
    public event Action<StandingBan>? FailedDuringBan;

    /// <summary>Is raised with each event that counts and its source, once the rule has it.</summary>
    public event Action<string, LogEvent>? Counted;

    /// <summary>Is raised with each attempt in the log's order, whichever a shared store answers first.</summary>
    public event Action<Sighting>? Sighted;

    public IReadOnlyList<IBanAction> Actions { get; set; } = [];

    public Policy Policy => rule.Policy;

    public LiveRule Rule => rule;

    public AddressGrouping Grouping => Exemptions.Grouping;

    public Exemptions Exemptions { get; } = new() { Grouping = grouping };

    /// <summary>The bans by hand, some of which may be over. Change them through <see cref="Order"/>.</summary>
    public Dictionary<IPNetwork, Ban> ManualBans { get; } = [];

    /// <summary>Earlier failures are left out, as when another log tells again what has been counted.</summary>
    public long CountsFailuresFrom { get; set; } = long.MinValue;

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
        Exemptions.Grouping = nextGrouping;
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
        if (!isLogin && (logEvent.Time < CountsFailuresFrom || Exemptions.Cover(logEvent.Source)))
            return;
        if (!isFuture)
            Activity.Add(logEvent.Time, logEvent.Hits, isLogin ? 1 : 0);

        // A ban that began in the future would last longer than its length.
        var countsAsNow = isLive && logEvent.Time > now && Policy.Remembers;
        var attempt = countsAsNow ? logEvent with { Time = now } : logEvent;
        var source = attempt.Source.Name(Grouping);
        var judgement = rule.JudgeAsync(source, attempt, isWatched: Sighted is not null);
        if (judgement.IsCompletedSuccessfully && inFlight.Count == 0)
            Note(judgement.Result);
        else
            inFlight.Enqueue(judgement.AsTask());

        // Waiting for half at a time keeps the pipeline full and this thread from waking for each reply.
        if (inFlight.Count == MostInFlight)
            Drain(leaving: MostInFlight / 2);
        Counted?.Invoke(source, attempt);
    }

    /// <summary>
    /// The bans that stand now, leaving out sources that are exempt or that the policy now ignores. Of a source's ban
    /// by the rule and its ban by hand, the one that ends last stands for both.
    /// </summary>
    public IEnumerable<StandingBan> Bans()
    {
        var manual = StandingManualBans().ToDictionary();
        foreach (var ban in rule.BansAt(Now))
        {
            if (Grouping.NetworkNamed(ban.Source) is not { } network)
            {
                if (Addresses.ParseNetwork(ban.Source) is null)
                    yield return ban;
            }
            else if (!Exemptions.NeverBan(network) && ban.Ban.End > manual.GetValueOrDefault(network).End)
            {
                manual.Remove(network);
                yield return ban;
            }
        }

        foreach (var (network, ban) in manual)
            yield return new StandingBan(NetworkText.Of(network), ban, IsKnown: false);
    }

    public IEnumerable<KeyValuePair<IPNetwork, Ban>> StandingManualBans() =>
        ManualBans.Where(pair => pair.Value.End > Now && !Exemptions.NeverBan(pair.Key));

    /// <summary>By the shared record if there is one, which the actions then follow.</summary>
    public SourceStanding StandingOf(string source)
    {
        var standing = rule.StandingOf(source, Now);
        if (!rule.IsShared)
            return standing;

        var isKnown = standing.LatestLogin is not null;
        NoteChange(source, standing.Ban is { } ban ? new StandingBan(source, ban, isKnown) : null);
        return standing;
    }

    /// <summary>
    /// Compares these sources with their shared records. A banned source cannot reach this machine, so nothing else
    /// would show that another has let it go.
    /// </summary>
    public void Compare(IEnumerable<string> sources)
    {
        foreach (var source in sources)
            inFlight.Enqueue(rule.CompareAsync(source, Now).AsTask());
    }

    /// <summary>Sees that no ban outlasts its length, after the clock was set back.</summary>
    public void Rewind()
    {
        Drain();
        rule.Rewind(Now);
        foreach (var (network, ban) in ManualBans.Where(pair => pair.Value.Start > Now).ToList())
            ManualBans[network] = ban with { Start = Now, End = Now + ban.Seconds };
        LatestTime = Math.Min(LatestTime, Now);
        if (Activity.LatestDay.Day > Now)
            Activity.LatestDay = default;
    }

    /// <summary>Ends a source's ban by the rule, and clears its failures.</summary>
    public void Pardon(string source)
    {
        rule.Pardon(source, Now);
        NoteChange(source, null);
    }

    /// <summary>Bans a network by hand, or with null takes such a ban back.</summary>
    public void Order(IPNetwork network, Ban? ban)
    {
        PassChanges();
        if (ban is null)
            ManualBans.Remove(network);
        else
            ManualBans[network] = ban.Value;

        var isOneSource = Grouping.NetworkOf(network.BaseAddress) == network;
        var standing = isOneSource ? rule.StandingOf(NameOf(network), Now) : default;
        var change = InForce(network, standing.Ban?.End ?? 0, isKnown: standing.LatestLogin is not null);
        foreach (var action in Actions)
            action.Apply([change]);
    }

    /// <summary>The name under which the rule knows a source.</summary>
    public string NameOf(IPNetwork source) => Grouping.NameOf(Addresses.Bits(source.BaseAddress));

    /// <summary>Has the actions given all bans anew, as after a change of the rule or of who is allowed.</summary>
    public void Reconsider() => mustPassAllBans = true;

    /// <summary>Gives the actions all that has been decided so far.</summary>
    public void Settle()
    {
        Drain();
        PassChanges();
        List<NetworkBan>? allBans = null;
        foreach (var action in Actions.Where(action => action.KeepsBans && (mustPassAllBans || action.WantsAllBans)))
            action.Replace(allBans ??= AllOnNetworks());
        mustPassAllBans = false;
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
        if (judgement.Sighting is { } sighting)
            Sighted?.Invoke(sighting);
        if (judgement.LoginDuringBan is { } login && !IsNeverBanned(login.Source))
        {
            LoggedInDuringBan?.Invoke(login);
            Activity.Add(login);
            NoteChange(login.Source, null);
        }

        if (judgement.FreedSource is { } freed)
            NoteChange(freed, null);
        if (judgement.Ban is { } ban)
            NoteChange(ban.Source, ban);
        if (judgement is { IsRefusedStranger: true, Ban: { } refusing })
            FailedDuringBan?.Invoke(refusing);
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
        // Most of a log's history is bans that are over. One in a window to come would outlast its length.
        var isOver = ban?.Ban.End <= Now;
        var isOfLaterWindow = !Policy.Remembers && ban?.Ban.End > Now + Policy.WindowSeconds;
        if (isOver || isOfLaterWindow)
            return;
        changes[source] = ban;
        if (changes.Count == MostChangesHeld)
            PassChanges();
    }

    private void PassChanges()
    {
        var onNetworks = new List<NetworkBan>();
        foreach (var (source, standing) in changes)
        {
            // No action can ban a source that is a name.
            if (Grouping.NetworkNamed(source) is { } network)
                onNetworks.Add(InForce(network, standing?.Ban.End ?? 0, standing is { IsKnown: true }));
        }

        changes.Clear();
        foreach (var action in Actions)
            action.Apply(onNetworks);
    }

    /// <summary>What holds for a network, given the end of its ban by the rule, or 0.</summary>
    private NetworkBan InForce(IPNetwork network, long ruledEnd, bool isKnown)
    {
        if (Exemptions.NeverBan(network))
            return NetworkBan.Lifted(network);
        var manualEnd = ManualBans.GetValueOrDefault(network).End;
        return ruledEnd > manualEnd ? NetworkBan.Of(network, ruledEnd, isKnown) : NetworkBan.Of(network, manualEnd);
    }

    private List<NetworkBan> AllOnNetworks()
    {
        var all = new List<NetworkBan>();
        foreach (var ban in Bans())
        {
            if (Addresses.ParseNetwork(ban.Source) is { } network)
                all.Add(NetworkBan.Of(network, ban.Ban.End, ban.IsKnown));
        }

        return all;
    }
}
