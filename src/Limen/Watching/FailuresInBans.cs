namespace Limen;

/// <summary>
/// The failures that came during bans, which no record has. In a trial, that is most of what a bot
/// does before it gets in. Only the latest few thousand sources are kept.
/// </summary>
internal sealed class FailuresInBans
{
    private const int SourcesInGeneration = 4096;

    private Dictionary<string, StrangerPast> newer = [];
    private Dictionary<string, StrangerPast> older = [];

    /// <summary>Notes such a failure, or adds those of its source to the past of a stranger's login.</summary>
    public Sighting Complete(in Sighting sighting)
    {
        var attempt = sighting.Attempt;
        if (!attempt.IsLogin && !sighting.HasUnrecordedFailures)
            return sighting;
        if (!newer.Remove(sighting.Source, out var kept))
            older.Remove(sighting.Source, out kept);
        if (attempt.IsLogin)
            return sighting with { Past = sighting.Past.With(kept) };

        if (newer.Count == SourcesInGeneration)
            (older, newer) = (newer, []);
        newer[sighting.Source] = sighting.IsDuringBan ? kept.With(attempt) : kept.WithDropped(sighting.DroppedFailures);
        return sighting;
    }
}
