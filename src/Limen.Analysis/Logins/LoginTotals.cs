using System.Runtime.InteropServices;
using Limen.Analysis.Replaying;

namespace Limen.Analysis.Logins;

/// <summary>A real user's login that falls in a ban, and how likely that is.</summary>
internal sealed record RefusedLogin(int Source, uint Account, long Time, BanCause Cause, double Chance)
{
    /// <summary>What is left of that ban, under the threshold for which it is longest.</summary>
    public long SecondsLeft { get; init; }
}

/// <summary>What a rule did to a login log. Under a random threshold, the figures are expected values.</summary>
internal sealed class LoginTotals
{
    private readonly Dictionary<long, double> landedByDay = [];
    private readonly Dictionary<(BanCause, long), double> stopped = [];
    private readonly Dictionary<(int Source, int Index), RefusedLogin> refused = [];

    public long Guesses { get; private set; }

    public double Landed { get; private set; }

    public long Logins { get; private set; }

    public double Refused => refused.Values.Sum(login => login.Chance);

    /// <summary>The bans in which a real login fell.</summary>
    public double Lockouts { get; private set; }

    /// <summary>The longest of the <see cref="Waits"/>, under any of the thresholds.</summary>
    public long LongestWaitSeconds { get; private set; }

    /// <summary>By the start of each UTC day on which any guess landed.</summary>
    public IReadOnlyDictionary<long, double> LandedByDay => landedByDay;

    /// <summary>The guesses that fell in bans, by the cause and the length of the ban.</summary>
    public IReadOnlyDictionary<(BanCause Cause, long Seconds), double> Stopped => stopped;

    public IEnumerable<RefusedLogin> RefusedLogins => refused.Values.OrderBy(login => (login.Time, login.Source));

    /// <summary>The totals of separate sets of sources, together.</summary>
    public static LoginTotals Sum(IEnumerable<LoginTotals> parts)
    {
        var sum = new LoginTotals();
        foreach (var part in parts)
        {
            sum.Guesses += part.Guesses;
            sum.Landed += part.Landed;
            sum.Logins += part.Logins;
            sum.Lockouts += part.Lockouts;
            sum.LongestWaitSeconds = Math.Max(sum.LongestWaitSeconds, part.LongestWaitSeconds);
            foreach (var (day, guesses) in part.landedByDay)
                AddTo(sum.landedByDay, day, guesses);
            foreach (var (ban, guesses) in part.stopped)
                AddTo(sum.stopped, ban, guesses);
            foreach (var (attempt, login) in part.refused)
                sum.refused.Add(attempt, login);
        }

        return sum;
    }

    /// <summary>Once for each source.</summary>
    public void CountAttempts(Timeline timeline, bool isRealUser)
    {
        foreach (ref var attempt in timeline.Attempts)
        {
            Guesses += isRealUser ? 0 : attempt.Hits;
            Logins += attempt.IsLogin ? 1 : 0;
        }
    }

    /// <summary>Adds the decisions of one run over a source, with the chance of that run.</summary>
    public void Add(Timeline timeline, bool isRealUser, double chance)
    {
        if (isRealUser)
            AddUser(timeline, chance);
        else
            AddGuesser(timeline, chance);
    }

    private static void AddTo<TKey>(Dictionary<TKey, double> sums, TKey key, double amount)
        where TKey : notnull
    {
        if (amount > 0)
            CollectionsMarshal.GetValueRefOrAddDefault(sums, key, out _) += amount;
    }

    private void AddGuesser(Timeline timeline, double chance)
    {
        var ban = default(Ban);
        for (var index = 0; index < timeline.Attempts.Length; index++)
        {
            ref var attempt = ref timeline.Attempts[index];
            ref var decision = ref timeline.Decisions[index];
            ban = decision.NewBan ?? ban;
            if (attempt.Hits == 0)
                continue;
            Landed += chance * decision.Landed;
            AddTo(landedByDay, Windows.StartOf(attempt.Time, Windows.Day), chance * decision.Landed);
            AddTo(stopped, (ban.Cause, ban.Seconds), chance * (attempt.Hits - decision.Landed));
        }
    }

    private void AddUser(Timeline timeline, double chance)
    {
        var ban = default(Ban);
        Ban? lockout = null;
        LongestWaitSeconds = Math.Max(LongestWaitSeconds, Waits.Longest(timeline.Attempts, timeline.Decisions));
        for (var index = 0; index < timeline.Attempts.Length; index++)
        {
            ref var attempt = ref timeline.Attempts[index];
            ban = timeline.Decisions[index].NewBan ?? ban;
            if (!attempt.IsLogin || !timeline.Decisions[index].IsRefused)
                continue;

            Lockouts += lockout == ban ? 0 : chance;
            lockout = ban;
            var secondsLeft = ban.End - attempt.Time;
            var login = refused.GetValueOrDefault((timeline.Source, index))
                ?? new RefusedLogin(timeline.Source, attempt.Account, attempt.Time, ban.Cause, Chance: 0);
            refused[(timeline.Source, index)] = login with
            {
                Chance = login.Chance + chance,
                SecondsLeft = Math.Max(login.SecondsLeft, secondsLeft),
            };
        }
    }
}
