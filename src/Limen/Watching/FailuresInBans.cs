namespace Limen;

/// <summary>
/// The failures that came during bans, which no record has. In a trial or a finished log, that is most of what a bot
/// does before it gets in. Only the latest few thousand sources are kept.
/// </summary>
internal sealed class FailuresInBans
{
    private const int SourcesInGeneration = 4096;

    private Dictionary<string, (int Count, TriedNames Names)> newer = [];
    private Dictionary<string, (int Count, TriedNames Names)> older = [];

    /// <summary>Notes such a failure, or adds those of its source to the past of a stranger's login.</summary>
    public Sighting Complete(in Sighting sighting)
    {
        var attempt = sighting.Attempt;
        if (!attempt.IsLogin && !sighting.IsDuringBan)
            return sighting;
        if (!newer.Remove(sighting.Source, out var kept))
            older.Remove(sighting.Source, out kept);

        if (!attempt.IsLogin)
        {
            if (newer.Count == SourcesInGeneration)
                (older, newer) = (newer, []);
            newer[sighting.Source] = (Sum(kept.Count, attempt.Hits), kept.Names.With(attempt.Account));
            return sighting;
        }

        var past = sighting.Past;
        if (!past.WasBanned)
            return sighting;
        return sighting with
        {
            Past = past with { Failures = Sum(past.Failures, kept.Count), Names = past.Names.With(kept.Names) },
        };
    }

    private static int Sum(int one, int other) => (int)Math.Min(int.MaxValue, (long)one + other);
}
