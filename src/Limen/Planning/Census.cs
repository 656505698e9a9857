namespace Limen;

/// <summary>Hits at one time, and the position of the observation that they belong to.</summary>
internal readonly record struct TimedHits(int Observation, int Count, long Time);

/// <summary>What is known of the sources of a census, by their numbers. A number is less than the count of observations.</summary>
internal interface ISources
{
    int Count { get; }

    string NameOf(int source);

    /// <summary>The first address of its network, or null for a source that is text.</summary>
    UInt128? AddressOf(int source);

    /// <summary>Its agent or user, if the log has one.</summary>
    string? LabelOf(int source);

    bool IsOrdinary(int source);
}

/// <summary>A log as planning needs it: who made how many hits in which window, and which of them are ordinary.</summary>
internal sealed class Census
{
    public Census(IReadOnlyList<Observation> observations, ISources sources, long windowSeconds)
    {
        Observations = observations;
        Sources = sources;
        WindowSeconds = windowSeconds;
        Ordinary = observations.All(IsOrdinary) ? observations : [.. observations.Where(IsOrdinary)];

        var starts = observations.Select(observation => observation.WindowStart).Distinct().Order().ToList();
        Days = (starts[^1] - starts[0] + windowSeconds) / (double)Windows.Day;
        LongestGapDays = starts
            .Zip(starts.Skip(1), (earlier, later) => (later - earlier - windowSeconds) / (double)Windows.Day)
            .DefaultIfEmpty()
            .Max();
    }

    public IReadOnlyList<Observation> Observations { get; }

    public IReadOnlyList<Observation> Ordinary { get; }

    public ISources Sources { get; }

    public long WindowSeconds { get; }

    /// <summary>From the start of the first window to the end of the last.</summary>
    public double Days { get; }

    public double LongestGapDays { get; }

    /// <summary>From the first event to the last.</summary>
    public long SpanSeconds { get; init; }

    /// <summary>Whether hits are failed logins.</summary>
    public bool IsLogins { get; init; }

    /// <summary>Whether some event passed the tests for a hostile source.</summary>
    public bool HasHostile { get; init; }

    /// <summary>The hits on static files.</summary>
    public long AssetHits { get; init; }

    /// <summary>Every hit, in any order, if a rule is to be replayed.</summary>
    public IReadOnlyList<TimedHits> TimedHits { get; init; } = [];

    public bool HasOthers => Ordinary.Count < Observations.Count;

    public bool IsOrdinary(Observation observation) => Sources.IsOrdinary(observation.Source);
}
