using Limen.Analysis.Counts;
using Limen.Analysis.Replaying;

namespace Limen.Analysis.Planning;

/// <summary>What a log lacks for a plan.</summary>
internal enum Shortfall
{
    Hits,
    Time,
    OrdinarySources,

    /// <summary>Its counts are too large for a game, as weights in too small a unit make them.</summary>
    Scale,
}

/// <summary>
/// An ordinary source that takes a large share of the budget, and the fixed limit that would follow without it.
/// </summary>
internal sealed record HeavySource(LikelySource Source, double ShareOfBudget, int LimitWithout);

/// <summary>
/// A few ordinary sources that together raise the fixed limit severalfold, and the limit without them.
/// </summary>
internal sealed record HeavyGroup(IReadOnlyList<LikelySource> Sources, int LimitWithout);

/// <summary>A plan for another budget.</summary>
internal sealed record Alternative(Rational Budget, Fit Fit, Replayed Replayed);

/// <summary>
/// A random limit for a log, beside today's rule and a fixed limit, with what the operator should know of it.
/// </summary>
internal sealed class Plan
{
    public const int FewestObservations = PlanSettings.FewestObservations;
    public const int FewestSources = 10;

    /// <summary>The prefix by which the others' networks are tried.</summary>
    public const int NetworkPrefix = 24;

    /// <summary>A limit that is this many times what it might be needs an explanation.</summary>
    public const int SuspectFactor = 3;

    private const double HeavyShareOfBudget = 0.25;

    private Plan(PlanSettings settings, FittedPolicy fitted, Replay replay, Replayed underFixed, Replayed underRandom)
    {
        Census = replay.Census;
        Settings = settings;
        Fitted = fitted;
        Replay = replay;
        Fixed = underFixed;
        Random = underRandom;
        HeavySource = FindHeavySource();
        HeavyGroup = FindHeavyGroup();
        CutByNetworks = FindCutByNetworks();
    }

    /// <summary>
    /// The windows to choose from, shortest first. A plan takes the longest that its log spans twice.
    /// </summary>
    public static IReadOnlyList<long> WindowChoices { get; } = [60, 600, 3600, Windows.Day];

    public Census Census { get; }

    public PlanSettings Settings { get; }

    public FittedPolicy Fitted { get; }

    public Fit Fit => Fitted.Fit;

    public int FreeHits => Fit.Objective.FreeHits!.Value;

    public Replay Replay { get; }

    public Replayed Fixed { get; }

    public Replayed Random { get; }

    public required HitOrigins Origins { get; init; }

    public HeavySource? HeavySource { get; }

    /// <summary>The smallest such group.</summary>
    public HeavyGroup? HeavyGroup { get; }

    /// <summary>Whether the limit takes anything from an attacker that today's rule leaves it.</summary>
    public bool IsAdvised =>
        Replay.Current?.DailyHits is not { } today
        || RandomAttacker.Careful < today.Careful * (1 - 1e-9)
        || RandomAttacker.Careless < today.Careless * (1 - 1e-9);

    /// <summary>An ordinary source that would share a network, and so its flags, with one of the others.</summary>
    public string? UserAmongOthers
    {
        get
        {
            var crowded = Census
                .Observations.Where(one => !Census.IsOrdinary(one))
                .Select(NetworkOf)
                .OfType<UInt128>()
                .ToHashSet();
            return Census.Ordinary
                .Where(one => NetworkOf(one) is { } network && crowded.Contains(network))
                .Select(one => Census.Sources.NameOf(one.Source))
                .Min(StringComparer.Ordinal);
        }
    }

    /// <summary>
    /// The share of the others' landed hits that the same limit would stop if each IPv4 network were one source.
    /// </summary>
    public double CutByNetworks { get; }

    public DailyHits FixedAttacker => DailyHits.Of(Fit.Fixed.SpyGain, Fit.Fixed.Threshold, Census.WindowSeconds);

    public DailyHits RandomAttacker =>
        DailyHits.Of(Fit.Equilibrium.SpyGain, Fit.Equilibrium.MeanThreshold, Census.WindowSeconds);

    /// <summary>The fixed limit for the assumed users alone.</summary>
    public int AssumedLimit => Settings.FixedLimitFor([]);

    /// <summary>The census must have no <see cref="ShortfallOf"/>.</summary>
    public static Plan Of(Census census, PlanSettings settings, CurrentRule? current)
    {
        var fitted = FittedPolicy.Of(census, settings.AssumptionsFor);

        // Each of these passes over all the observations, so they go side by side.
        var origins = Task.Run(() => HitOrigins.Of(census));
        var replay = new Replay(census, current);
        var underFixed = Task.Run(() => replay.With(fitted.Fit.FixedThresholds));
        var underRandom = replay.With(fitted.Fit.Thresholds);
        return new Plan(settings, fitted, replay, underFixed.Result, underRandom) { Origins = origins.Result };
    }

    /// <summary>A login log needs no ordinary sources, since it has the assumed ones.</summary>
    public static Shortfall? ShortfallOf(Census census)
    {
        if (census.Observations.All(observation => observation.Hits == 0))
            return Shortfall.Hits;
        if (census.SpanSeconds < 2 * Math.Min(census.WindowSeconds, WindowChoices[0]))
            return Shortfall.Time;

        // One source in a thousand may be off the scale without moving the limit.
        if (census.Histogram.ShareFrom(Limits.Slots + 1L) > new Rational(1, 1000))
            return Shortfall.Scale;

        var sources = census.Ordinary.Select(observation => observation.Source).Distinct().Take(FewestSources).Count();
        var hasEnough = census.Ordinary.Count >= FewestObservations && sources == FewestSources;
        return hasEnough || census.IsLogins ? null : Shortfall.OrdinarySources;
    }

    /// <summary>This plan among those for a few round budgets, strictest budget first.</summary>
    public List<Alternative> Alternatives()
    {
        Rational[] budgets = [0.001m, 0.003m, 0.01m, 0.03m, 0.1m, Settings.Budget];
        return [.. budgets.Distinct().Order().Select(For)];

        Alternative For(Rational budget)
        {
            var fit = new Fit(Fit.Histogram, (Settings with { Budget = budget }).AssumptionsFor(Fit.Histogram));
            return new Alternative(budget, fit, Replay.With(fit.Thresholds));
        }
    }

    private HeavySource? FindHeavySource()
    {
        if (Fitted.Sources is not [var heaviest, ..])
            return null;
        var flagsInBudget = (double)Settings.Budget * (Census.Ordinary.Count + Fit.Assumptions.Model.Assumed);
        var share = heaviest.ExpectedFlags / flagsInBudget;
        return share < HeavyShareOfBudget ? null : new HeavySource(heaviest, share, LimitWithout([heaviest]));
    }

    private HeavyGroup? FindHeavyGroup()
    {
        var heaviest = Fitted.Sources.OrderByDescending(source => source.MostHits).ToList();
        if (heaviest.Count == 0 || Fit.Fixed.Threshold <= SuspectFactor * LimitWithout(heaviest))
            return null;
        return Enumerable.Range(1, heaviest.Count)
            .Select(count => new HeavyGroup(heaviest[..count], LimitWithout(heaviest[..count])))
            .First(group => Fit.Fixed.Threshold > SuspectFactor * group.LimitWithout);
    }

    private int LimitWithout(List<LikelySource> sources) =>
        Settings.FixedLimitFor(sources.Aggregate(Fit.Histogram, (left, source) => left.Without(source.Histogram)));

    private UInt128? NetworkOf(Observation observation) =>
        Census.Sources.AddressOf(observation.Source) is { } address && Addresses.IsV4(address)
            ? address & Addresses.Mask(Addresses.V4Offset + NetworkPrefix)
            : null;

    private double FindCutByNetworks()
    {
        if (!Census.HasOthers)
            return 0;

        var seenByNetwork = new Dictionary<(UInt128 Network, long WindowStart), long>();
        var landedApart = 0.0;
        for (var position = 0; position < Census.Observations.Count; position++)
        {
            var observation = Census.Observations[position];
            if (Census.IsOrdinary(observation) || NetworkOf(observation) is not { } network)
                continue;
            var key = (network, observation.WindowStart);
            seenByNetwork[key] = seenByNetwork.GetValueOrDefault(key) + Replay.LandedToday(position);
            landedApart += Fit.Curve.LandedOf(Replay.LandedToday(position));
        }

        return landedApart == 0
            ? 0
            : (landedApart - seenByNetwork.Values.Sum(Fit.Curve.LandedOf)) / Random.Others.Landed;
    }
}
