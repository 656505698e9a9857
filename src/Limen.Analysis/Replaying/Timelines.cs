using Limen.Analysis.Counts;

namespace Limen.Analysis.Replaying;

/// <summary>One source's attempts in time order. It is valid until the next source is taken.</summary>
internal readonly ref struct Timeline
{
    public int Source { get; init; }

    /// <summary>A copy, which the visitor may change.</summary>
    public Span<Attempt> Attempts { get; init; }

    /// <summary>For each attempt, the position of its observation.</summary>
    public ReadOnlySpan<int> Observations { get; init; }

    /// <summary>Room for one decision for each attempt.</summary>
    public Span<Decision> Decisions { get; init; }
}

/// <summary>Where one source's attempts are among those of all.</summary>
internal readonly record struct TimelinePlace(int Source, int Start, int Count);

/// <summary>A census's timed hits, source by source, as <see cref="RuleReplay"/> takes them.</summary>
internal sealed class Timelines
{
    private readonly Census census;

    // The positions of the timed hits, grouped by source, and where each source's group ends.
    private readonly int[] positions;
    private readonly int[] ends;
    private readonly int longest;

    /// <summary>A counting sort by source, since each source's own hits are few and mostly in order.</summary>
    public Timelines(Census census)
    {
        this.census = census;
        var timed = census.TimedHits;
        var sources = GC.AllocateUninitializedArray<int>(timed.Count);
        ends = new int[census.Observations.Count + 1];
        for (var position = 0; position < sources.Length; position++)
        {
            sources[position] = census.Observations[timed[position].Observation].Source;
            ends[sources[position] + 1]++;
        }

        longest = ends.Max();
        for (var source = 1; source < ends.Length; source++)
            ends[source] += ends[source - 1];
        positions = GC.AllocateUninitializedArray<int>(sources.Length);
        for (var position = 0; position < sources.Length; position++)
            positions[ends[sources[position]]++] = position;
    }

    /// <summary>Visits each source, or each that is wanted. Several threads may call this at once.</summary>
    public void ForEach(Action<Timeline> visit, Func<int, bool>? isWanted = null)
    {
        var moments = new Moment[longest];
        var attempts = new Attempt[longest];
        var observations = new int[longest];
        var decisions = new Decision[longest];
        for (var source = 0; source < ends.Length; source++)
        {
            var start = StartOf(source);
            var count = ends[source] - start;
            if (count == 0 || isWanted?.Invoke(source) == false)
                continue;

            for (var index = 0; index < count; index++)
                moments[index] = MomentAt(positions[start + index]);
            moments.AsSpan(0, count).Sort();
            for (var index = 0; index < count; index++)
            {
                attempts[index] = moments[index].Attempt;
                observations[index] = moments[index].Observation;
            }

            visit(new Timeline
            {
                Source = source,
                Attempts = attempts.AsSpan(0, count),
                Observations = observations.AsSpan(0, count),
                Decisions = decisions.AsSpan(0, count),
            });
        }
    }

    /// <summary>Puts every source's attempts in one array, on all cores, and says where each source's are.</summary>
    public (Attempt[] Attempts, List<TimelinePlace> Places) Gather()
    {
        var gathered = GC.AllocateUninitializedArray<Attempt>(positions.Length);
        var lanes = Environment.ProcessorCount;
        Parallel.For(0, lanes, lane => ForEach(
            timeline => timeline.Attempts.CopyTo(gathered.AsSpan(StartOf(timeline.Source))),
            isWanted: source => source % lanes == lane));
        var places = ends.Select((end, source) => new TimelinePlace(source, StartOf(source), end - StartOf(source)));
        return (gathered, [.. places.Where(place => place.Count > 0)]);
    }

    private int StartOf(int source) => source == 0 ? 0 : ends[source - 1];

    private Moment MomentAt(int position)
    {
        var hits = census.TimedHits[position];
        var mark = census.LoginMarks?[position] ?? new(0, (uint)position, LoginResult.Failure, IsFail2banFailure: true);
        var attempt = new Attempt(hits.Time, hits.Count)
        {
            Account = mark.Account,
            Result = mark.Result,
            IsByKey = mark.IsByKey,
            Named = mark.Named,
            IsFail2banFailure = mark.IsFail2banFailure,
        };
        return new Moment(attempt, mark.Order, hits.Observation);
    }

    private readonly record struct Moment(Attempt Attempt, uint Order, int Observation) : IComparable<Moment>
    {
        public int CompareTo(Moment other) =>
            Attempt.Time == other.Attempt.Time
                ? Order.CompareTo(other.Order)
                : Attempt.Time.CompareTo(other.Attempt.Time);
    }
}
