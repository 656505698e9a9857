using Limen.Analysis.Counts;

namespace Limen.Analysis.Watching;

/// <summary>One attempt of a census, by the numbers of its source and its account.</summary>
internal readonly record struct LoggedAttempt(long Time, int Source, int Hits, LoginMark Mark)
    : IComparable<LoggedAttempt>
{
    public bool IsLogin => Mark.Result == LoginResult.Success;

    public int CompareTo(LoggedAttempt other) =>
        Time == other.Time ? Mark.Order.CompareTo(other.Mark.Order) : Time.CompareTo(other.Time);
}

/// <summary>
/// Makes sightings of a finished log's attempts, as a running service would. The rule is the one that spares users,
/// with the fixed limit for the assumed users and no bait, so that a report needs no policy and no secret.
/// </summary>
internal sealed class LogSightings(Census census)
{
    private readonly LoginLimiter limiter = new(Settings.Policy, Settings.Key, new MemoryRecordStore(int.MaxValue));
    private readonly FailuresInBans inBans = new();
    private readonly Dictionary<int, string> sourceNames = [];

    /// <summary>Its key draws nothing, since all thresholds are fixed.</summary>
    public static WatchSettings Settings { get; } =
        new(FixedRule(), SecretKey.Parse(new string('0', 64))) { IsOfFinishedLog = true };

    /// <summary>Give the attempts in time order.</summary>
    /// <param name="logged">The attempt.</param>
    /// <param name="isOfUser">
    /// Whether its source logs in at some time. The past of any other is never asked for.
    /// </param>
    public Sighting Of(in LoggedAttempt logged, bool isOfUser)
    {
        if (!sourceNames.TryGetValue(logged.Source, out var source))
            source = sourceNames[logged.Source] = census.Sources.NameOf(logged.Source);
        var account = logged.Mark.Account == 0 ? null : census.Accounts[(int)logged.Mark.Account];
        var attempt = limiter.AttemptOf(logged.Time, logged.Hits, logged.Mark.Result, account);
        if (!isOfUser)
            return new Sighting(source, account, attempt);

        var verdict = limiter.Apply(source, attempt);
        var sighting = limiter.SightingOf(source, account, attempt, verdict);
        return inBans.Complete(sighting with { IsByKey = logged.Mark.IsByKey });
    }

    private static Policy FixedRule()
    {
        const long Memory = Remembering.UsualMemorySeconds;
        var limit = new PlanSettings { IsLogins = true }.FixedLimitFor([]);
        return new Policy(Distribution<double>.Certain(limit), TimeSpan.FromSeconds(Memory), Response.Block)
        {
            Remember = Remembering.Sparing(Memory, bait: [], [.. StarterList.Spelt(keepsCase: true)]),
        };
    }
}
