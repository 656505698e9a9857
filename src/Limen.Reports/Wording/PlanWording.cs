using Limen.Analysis.Counts;
using Limen.Analysis.Planning;
using Limen.Analysis.Replaying;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>A plan in an operator's words, with no game theory.</summary>
internal sealed class PlanWording
{
    private readonly Plan plan;
    private readonly Terms terms;
    private readonly string perWindow;

    public PlanWording(Plan plan)
    {
        this.plan = plan;
        terms = Terms.Of(plan.Census);
        perWindow = Terms.Per(plan.Census.WindowSeconds);
        Replay = new ReplayWording(plan.Replay);
        Contenders =
        [
            Replay.Today,
            Replay.Added($"fixed {Count(plan.Fit.Fixed.Threshold)}", plan.Fixed),
            Replay.Added("random", plan.Random),
        ];
    }

    public ReplayWording Replay { get; }

    /// <summary>Today's rule, the fixed limit and the random one.</summary>
    public IReadOnlyList<Contender> Contenders { get; }

    public string Verdict
    {
        get
        {
            var thresholds = plan.Fit.Thresholds.Values;
            var limit =
                thresholds.Length == 1
                    ? $"a limit of {Count(thresholds[0], terms.Hit)} {perWindow} for each source"
                    : $"a random limit of {Count(thresholds[0])} to {Count(thresholds[^1])} {terms.Hit}s {perWindow} "
                        + $"for each source ({Amount(plan.Fit.Equilibrium.MeanThreshold)} on average)";
            if (!plan.IsAdvised)
                return $"Keep today's rule alone. It is already as strict as {limit}, which is what the budget allows.";
            var advice = plan.Replay.Current is null ? $"Set {limit}." : $"Keep today's rule, and add {limit}.";
            var isOnlyPrecaution = plan.Census.HasOthers && !Replay.StopsMore(plan.Random);
            var reason = isOnlyPrecaution ? " So it is only a guard against slow attackers to come." : "";
            return $"{advice} {Replay.Effect(plan.Random)}{reason}";
        }
    }

    public TextTable Comparison
    {
        get
        {
            DailyHits[] attackers =
            [
                TodaysAttacker,
                TodaysAttacker.With(plan.FixedAttacker),
                TodaysAttacker.With(plan.RandomAttacker),
            ];
            return Replay.Comparison(
                Contenders,
                ["Careful attacker, net hits a day", .. attackers.Select(hits => Amount(hits.Careful))],
                ["Careless attacker, hits a day", .. attackers.Select(hits => Amount(hits.Careless))]);
        }
    }

    /// <summary>Which part of the gain comes from the window, and which from randomness.</summary>
    public string Credit
    {
        get
        {
            if (!plan.IsAdvised)
                return "For a stricter limit, allow more false alarms with --false-alarm-rate.";
            var single = TodaysAttacker.With(plan.FixedAttacker);
            var random = TodaysAttacker.With(plan.RandomAttacker);
            var window = plan.Census.WindowSeconds == Windows.Day ? "day-long" : Window(plan.Census.WindowSeconds);
            var fromWindow = Amount(single.Careful) == Amount(TodaysAttacker.Careful)
                ? $"The {window} window takes nothing from it"
                : $"The {window} window holds it to {Amount(single.Careful)}";
            var fromRandomness = Amount(random.Careful) == Amount(single.Careful)
                ? "randomness adds nothing"
                : $"randomness takes that to {Amount(random.Careful)}";
            var price = random.Careless > single.Careless * 1.001
                ? $", for {Percent((random.Careless / single.Careless) - 1, 2)} more to a careless one"
                : "";
            return ("A careful attacker tries to stay under the limit. "
                + $"{fromWindow}, and {fromRandomness}{price}. {CreditAgainstOthers()}").TrimEnd();
        }
    }

    public string FlagRule =>
        $"No source is flagged for up to {Count(plan.Fit.Thresholds.Values[0] - 1, terms.Hit)} {perWindow}. "
        + (plan.Census.WindowSeconds == Windows.Day ? "Counts restart at midnight UTC" : "Counts restart each window")
        + ", so a burst across that moment gets two allowances. "
        + $"A ban by fail2ban lasts {Window(plan.Census.WindowSeconds)}.";

    /// <summary>Null if the log is too small for a backtest.</summary>
    public string? Backtest =>
        plan.Fitted.Backtest is { Policy: var rate }
            ? $"Planned on the first 70% of this log, a limit flagged {Percent(rate.HeldOut.Value, 2)} of "
                + $"{terms.Ordinary}s in the rest, where {Percent(rate.Predicted, 2)} was predicted."
            : null;

    /// <summary>Clauses, with no capital and no full stop.</summary>
    public IEnumerable<string> Assumptions
    {
        get
        {
            yield return $"{Percent((double)plan.Settings.Budget)} of {terms.Ordinary}s may be flagged "
                + $"{perWindow} (--false-alarm-rate)";
            yield return $"a flag costs a careful attacker {Amount((double)plan.Fit.Game.DetectionCost)} hits, "
                + "which its figures allow for (--detection-cost)";
            if (plan.Census.IsLogins)
            {
                yield return $"{BackgroundModel.AssumedObservations} users beside the log's "
                    + $"({Percent(plan.Fit.AssumedShare, 2)} of all), a quarter of whom mistype";
            }
        }
    }

    public string OtherBudgets =>
        $"A budget is the share of {terms.Ordinary}s that may be flagged {perWindow}. The table has each budget's "
        + "fixed limit, and then the random one's figures: what each attacker gets a day, the flags a day"
        + (plan.Census.HasOthers ? $", and the {terms.OthersHits} that get through. " : ". ")
        + "A star marks this plan; --false-alarm-rate chooses another.";

    private DailyHits TodaysAttacker => plan.Replay.Current?.DailyHits ?? DailyHits.Unlimited;

    public static string Lack(Shortfall shortfall, Census census) =>
        shortfall switch
        {
            Shortfall.Hits => $"The log has no {Terms.Of(census).Hit}, so there is nothing to plan from. "
                + "Use a longer log, or check --hit with `limen inspect`.",
            Shortfall.Time =>
                $"The log spans only {Count(census.SpanSeconds, "second")}, which is too little to plan from. "
                    + "Give at least two minutes of log, and two days if you can.",
            Shortfall.Scale =>
                $"Ordinary sources make over {Count(Limits.Slots)} hits in a window, which is too many to plan for. "
                    + "Give --weight a larger unit, as in bytes/100kB, or use a shorter --window.",
            _ =>
                "There is too little ordinary traffic to plan from: "
                    + $"{Count(census.Ordinary.Count, "observation")} (one source in one window) of "
                    + $"{Count(census.Ordinary.DistinctBy(one => one.Source).Count(), "source")}, "
                    + $"where {Plan.FewestObservations} of {Plan.FewestSources} sources are needed. "
                    + $"{RemedyForFewSources(census)}",
        };

    public TextTable Alternatives(IReadOnlyList<Alternative> alternatives)
    {
        var hasOthers = plan.Census.HasOthers;
        string[] header = ["Budget", "Fixed", "Careful", "Careless", "Flags", "Get through"];
        var rows = alternatives.Select(one =>
        {
            var found = one.Fit.Equilibrium;
            var attacker = TodaysAttacker.With(
                DailyHits.Of(found.SpyGain, found.MeanThreshold, plan.Census.WindowSeconds));
            return new[]
            {
                Percent((double)one.Budget) + (one.Budget == plan.Settings.Budget ? "*" : ""),
                Count(one.Fit.Fixed.Threshold),
                Amount(attacker.Careful),
                Amount(attacker.Careless),
                Flags(one.Replayed.Ordinary.Flagged / plan.Census.Days),
                Amount(one.Replayed.Others.Landed),
            };
        });
        return hasOthers
            ? new TextTable(header, [.. rows])
            : new TextTable(header[..^1], [.. rows.Select(row => row[..^1])]);
    }

    private static string RemedyForFewSources(Census census)
    {
        if (census.HasOthers)
            return "Use a longer log, or loosen --ordinary or --hostile.";
        return census.Sources.Count < Plan.FewestSources
            ? $"Use a longer log; behind a proxy, {Terms.ProxyRemedy}."
            : "Use a longer log; if its hits are failed logins, --logins adds assumed users.";
    }

    private string CreditAgainstOthers()
    {
        var today = plan.Replay.Today.Others.Landed;
        var single = plan.Fixed.Others.Landed;
        var random = plan.Random.Others.Landed;
        var bestGain = today - Math.Min(single, random);
        if (bestGain < 0.5)
            return "";
        var wholeGain = today - random;
        var gainFromRandomness = single - random;
        if (gainFromRandomness < 0.01 * wholeGain || random >= today)
            return $"Against the {terms.OthersHits} in this log, all the gain comes from the window.";
        var windowsShare = (today - single) / wholeGain;
        return $"Against the {terms.OthersHits} in this log, "
            + $"{Percent(windowsShare, 2)} of the gain comes from the window.";
    }
}
