namespace Limen.Analysis.Counts;

/// <summary>Hits at one time, and the position of the observation that they belong to.</summary>
internal readonly record struct TimedHits(int Observation, int Count, long Time);

/// <summary>What a login log says of some timed hits. The order is that of the lines.</summary>
internal readonly record struct LoginMark(uint Account, uint Order, LoginResult Result, bool IsFail2banFailure)
{
    public bool IsByKey { get; init; }

    public NamedHits Named { get; init; }
}

/// <summary>
/// What is known of the sources of a census, by their numbers. A number is less than the count of observations.
/// </summary>
internal interface ISources
{
    int Count { get; }

    string NameOf(int source);

    /// <summary>The first address of its network, or null for a source that is text.</summary>
    UInt128? AddressOf(int source);

    /// <summary>Its agent or user, if the log has one.</summary>
    string? LabelOf(int source);

    bool IsOrdinary(int source);

    /// <summary>Whether one of its events passed the tests for a hostile source.</summary>
    bool IsHostile(int source);
}

/// <summary>
/// A log as planning needs it: who made how many hits in which window, and which of them are ordinary.
/// </summary>
internal sealed record Census
{
    public required IReadOnlyList<Observation> Observations { get; init; }

    public required IReadOnlyList<Observation> Ordinary { get; init; }

    /// <summary>That of the ordinary observations.</summary>
    public IReadOnlyList<Bin> Histogram => field ??= Observation.HistogramOf(Ordinary);

    public required ISources Sources { get; init; }

    public long WindowSeconds { get; private init; }

    /// <summary>From the start of the first window to the end of the last.</summary>
    public double Days { get; private init; }

    public double LongestGapDays { get; private init; }

    /// <summary>From the first event to the last.</summary>
    public long SpanSeconds { get; init; }

    /// <summary>Whether hits are failed logins.</summary>
    public bool IsLogins { get; init; }

    /// <summary>Whether the middleware wrote the log, so that a flag would end with its window.</summary>
    public bool IsOfMiddleware { get; init; }

    /// <summary>Whether some event passed the tests for a hostile source.</summary>
    public bool HasHostile { get; init; }

    /// <summary>The hits on static files.</summary>
    public long AssetHits { get; init; }

    /// <summary>Every hit and login, in any order, if a rule is to be replayed.</summary>
    public IReadOnlyList<TimedHits> TimedHits { get; init; } = [];

    /// <summary>One for each of the timed hits, in a login log.</summary>
    public IReadOnlyList<LoginMark>? LoginMarks { get; init; }

    /// <summary>The names of accounts by their numbers, if they were read. Number 0 is no account.</summary>
    public IReadOnlyList<string> Accounts { get; init; } = [""];

    public bool HasOthers => Ordinary.Count < Observations.Count;

    /// <summary>The observations and the sources are read on several threads at once.</summary>
    public static Census Of(IReadOnlyList<Observation> observations, ISources sources, long windowSeconds)
    {
        var windowStarts = Task.Run(() => WindowStartsOf(observations));
        var ordinary = OrdinaryAmong(observations, sources);
        var starts = windowStarts.Result;
        return new Census
        {
            Observations = observations,
            Ordinary = ordinary,
            Sources = sources,
            WindowSeconds = windowSeconds,
            Days = starts.Count == 0 ? 0 : (starts[^1] - starts[0] + windowSeconds) / (double)Windows.Day,
            LongestGapDays = starts
                .Zip(starts.Skip(1), (earlier, later) => (later - earlier - windowSeconds) / (double)Windows.Day)
                .DefaultIfEmpty()
                .Max(),
        };
    }

    public bool IsOrdinary(Observation observation) => Sources.IsOrdinary(observation.Source);

    public bool IsLoopback(int source) => Sources.AddressOf(source) is { } address && Addresses.IsLoopback(address);

    /// <summary>Neither Limen's service nor fail2ban bans loopback. The middleware does limit it.</summary>
    public bool IsNeverBanned(int source) => !IsOfMiddleware && IsLoopback(source);

    private static List<long> WindowStartsOf(IReadOnlyList<Observation> observations)
    {
        var starts = new HashSet<long>();
        long? latest = null;
        foreach (var observation in observations)
        {
            if (observation.WindowStart != latest)
                starts.Add(observation.WindowStart);
            latest = observation.WindowStart;
        }

        return [.. starts.Order()];
    }

    private static IReadOnlyList<Observation> OrdinaryAmong(IReadOnlyList<Observation> observations, ISources sources)
    {
        var count = observations.Count(observation => sources.IsOrdinary(observation.Source));
        if (count == observations.Count)
            return observations;

        var positions = new List<int>(count);
        for (var position = 0; position < observations.Count; position++)
        {
            if (sources.IsOrdinary(observations[position].Source))
                positions.Add(position);
        }

        return new ObservationSubset(observations, positions);
    }
}
