using Limen.Analysis.Planning;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>The findings of <c>tune</c> in an operator's words.</summary>
internal sealed class TuneWording(FittedPolicy fitted)
{
    private static readonly double[] RoundChances = [0, 0.05, 0.1, 0.25, 0.5, 0.75, 1];

    private readonly Fit fit = fitted.Fit;

    public string FixedName => $"Fixed at {Count(fit.Fixed.Threshold)}";

    public string Conclusion
    {
        get
        {
            var policy = fit.Equilibrium.SpyGain;
            var single = fit.Fixed.SpyGain;
            var alarms = Alarms(fit.FalseAlarmRate);
            var fixedAlarms = Alarms(fit.Fixed.FalseAlarmRate);
            var first = Objection(policy, single) ?? Gain(policy, single);
            first +=
                $" It raises {alarms} false alarms{(fitted.Days is null ? "" : " a day")}, "
                    + $"{(alarms == fixedAlarms ? "as the fixed one does" : $"and the fixed one {fixedAlarms}")}.";
            var careless = fit.CarelessHits(fit.Thresholds);
            var carelessFixed = fit.CarelessHits(fit.FixedThresholds);
            return fit.Game.Response == Response.Alert
                ? $"{first} An alert stops nothing, so a source that ignores it lands all its hits under either."
                : $"{first} A source that does not mind being caught lands {Number(careless, 3)} hits "
                    + $"{(careless > carelessFixed ? "instead of only" : "instead of")} {Number(carelessFixed, 3)}.";
        }
    }

    public IEnumerable<string> Assumptions =>
        [
            $"Hits add up for {Window(fitted.WindowSeconds)}. A flagged source is {Fate} (--window, --response).",
            $"Being caught costs an attacker as much as {Number((double)(fit.Game.DetectionCost / fit.Game.HitCost))} "
                + "hits give it (--detection-cost). Its gain is the worth of its hits, "
                + $"at {Value(fit.Game.HitCost)} each, less that risk; below 0, attacking does not pay.",
            fit.Objective.Budget is not { } budget
                ? "False alarms are weighed by their cost (--false-alarm-cost, --spy-prior)."
                : $"At most {Percent((double)budget)} of ordinary sources may be flagged in a window{OriginOfBudget} "
                    + "(--false-alarm-rate).",
            fitted.Census is { HasOthers: true } census
                ? $"{Count(census.Ordinary.Count)} of {Count(census.Observations.Count, "observation")} are of "
                    + "ordinary sources, and only flagging those is a false alarm (--ordinary, --hostile)."
                : "Every source in the log counts as ordinary, so flagging one is a false alarm.",
            .. Refinements(),
        ];

    private string Fate =>
        fit.Game.Response == Response.Block ? "blocked for the rest of that window" : "reported, and not stopped";

    private string OriginOfBudget =>
        fit.Assumptions is { Objective: null, FixedThreshold: { } current }
            ? $", as the current threshold of {current} does"
            : "";

    public string FreeHits =>
        fit.Thresholds.Values[0] switch
        {
            0 => $"No hit is free: {Percent(fit.Curve.At(0))} of sources are flagged at first sight.",
            1 => "No hit is free: the first can already be flagged.",
            2 => "The first hit in a window is free.",
            var first => $"The first {Count(first - 1)} hits in a window are free.",
        } + " The chance of a flag then grows:";

    /// <summary>
    /// The counts at which the chance of a flag passes round figures, and the last before it is certain.
    /// </summary>
    public IEnumerable<int> TelltaleCounts =>
        RoundChances
            .Select(fit.Curve.FirstReaching)
            .Append(fit.Thresholds.Values[^1] - 1)
            .Where(hits => hits >= fit.Thresholds.Values[0])
            .Distinct()
            .Order();

    public TextTable FlagChances =>
        new(
            ["Hits", "Chance of a flag"],
            [.. TelltaleCounts.Select(hits => new[] { Count(hits), Percent(fit.Curve.At(hits)) })],
            TextColumns: 0);

    public TextTable Comparison
    {
        get
        {
            var policy = fit.Equilibrium;
            var single = fit.Fixed;
            List<string[]> rows =
            [
                ["False-alarm rate", Percent(fit.FalseAlarmRate), Percent(single.FalseAlarmRate)],
            ];
            if (fitted.PerDay(fit.FalseAlarmRate) is { } perDay)
            {
                rows.Add([
                    "False alarms per day",
                    Number(perDay, 3),
                    Number(fitted.PerDay(single.FalseAlarmRate)!.Value, 3),
                ]);
            }

            rows.Add(["Best attacker's gain", Number(policy.SpyGain), Number(single.SpyGain)]);
            rows.Add(["Hits landed if it ignores detection", Careless(fit.Thresholds), Careless(fit.FixedThresholds)]);
            return new TextTable(["", "Policy", FixedName], rows);

            string Careless(Distribution<double> thresholds) =>
                fit.Game.Response == Response.Alert ? "all" : Number(fit.CarelessHits(thresholds), 3);
        }
    }

    public string BacktestMethod =>
        fitted.Backtest is { } test
            ? $"Fitted to the first 70% of the time ({Count(test.FitObservations, "observation")}) and tried on the "
                + $"rest ({Count(test.HeldOutObservations)}). The policy above uses all the data."
                + (test.FixedThreshold == fit.Fixed.Threshold ? "" : " The fixed threshold was chosen again too.")
            : $"There is too little data for a backtest: {fitted.NoBacktestReason}.";

    public TextTable? BacktestRates =>
        fitted.Backtest is not { } test
            ? null
            : new(
                ["False alarms", "Predicted", "Held out", "95% interval"],
                [BacktestRow("Policy", test.Policy), BacktestRow($"Fixed at {Count(test.FixedThreshold)}", test.Fixed)]
            );

    public string BreakEven =>
        fitted.Sensitivity.BreakEvenCost switch
        {
            0 => "The policy is at least as good as the fixed threshold whatever being caught really costs.",
            { } cost =>
                $"The fixed threshold is better if being caught really costs an attacker less than {Number(cost, 3)}; "
                    + $"{Value(fit.Game.DetectionCost)} was assumed.",
            null =>
                "The fixed threshold gives the attacker less even if being caught costs ten times what was assumed.",
        };

    public TextTable SensitivityGains
    {
        get
        {
            int[] steps = [0, 1, 5, 10, 20, 100];
            var points = steps.Select(step => fitted.Sensitivity.Points[step]);
            return new TextTable(
                ["Real cost", "Gain: policy", "Gain: fixed"],
                [
                    .. points.Select(at =>
                        new[] { Number(at.DetectionCost), Number(at.PolicyGain), Number(at.FixedGain) }),
                ],
                TextColumns: 0);
        }
    }

    public string SourcesAdvice
    {
        get
        {
            if (fitted.Days is null)
                return "A histogram names no sources.";
            if (fitted.Sources.Count == 0)
                return "No source in the log would be flagged.";
            return "Flags are the windows in which each would be flagged, on average. "
                + "If one is your own monitor or proxy, leave it out with --ignore and tune again.";
        }
    }

    public TextTable LikelySources(int most) =>
        new(
            ["Source", "Windows", "Most hits", "Flags: policy", "Flags: fixed"],
            [
                .. fitted
                    .Sources.Take(most)
                    .Select(source =>
                        new[]
                        {
                            SafeText.Shortened(source.Source, 44),
                            Count(source.Windows),
                            Count(source.MostHits),
                            Number(source.ExpectedFlags, 2),
                            Count(source.FixedFlags),
                        }),
            ]);

    private string? Objection(double gain, double fixedGain)
    {
        const string Lead = "Do not use this policy as it is:";
        var atFirstSight = fit.Thresholds.ProbabilityOf(0);
        if (atFirstSight > 0)
        {
            return $"{Lead} it flags {Percent(atFirstSight)} of all sources at first sight, even with no hit, "
                + $"which is how it takes the best attacker's gain from {Number(fixedGain)} to {Number(gain)}.";
        }

        if (fit.ExceedsBudget)
        {
            return $"{Lead} --slots is too low, so it flags {Percent(fit.FalseAlarmRate)} of ordinary sources, "
                + "which is over the budget.";
        }

        return fit.IsAdvised ? null : $"{Lead} it flags everyone.";
    }

    private string Gain(double gain, double fixedGain)
    {
        var single = $"a fixed threshold of {Count(fit.Fixed.Threshold)}";
        if (gain >= fixedGain - (1e-9 * Math.Abs(fixedGain)))
        {
            return "A random threshold gains nothing here: "
                + $"the best attacker gets {Number(gain)} in a window, and {Number(fixedGain)} under {single}.";
        }

        var policy =
            fit.Thresholds.Count > 1 ? "random threshold" : $"fixed threshold of {Count(fit.Thresholds.Values[0])}";
        return $"A {policy} cuts what the best attacker gets in a window from {Number(fixedGain)} to {Number(gain)}, "
            + $"compared with {single}.";
    }

    private IEnumerable<string> Refinements()
    {
        if (fit.Objective.MeanThreshold is { } cap)
        {
            yield return $"A source that never stops may land at most {Number((double)cap)} hits on average "
                + "(--mean-threshold).";
        }

        if (fit.Objective.FreeHits is { } free)
            yield return $"No source is flagged with {Count(free, "hit")} or fewer (--free-hits).";
        if (fit.Assumptions.Model.Smooths)
            yield return "Each count is spread from two thirds of it to one and a half times it (--smooth).";
        if (fit.Assumptions.Model.AssumesLogins)
        {
            yield return $"{BackgroundModel.AssumedObservations} assumed users, of whom a quarter mistype, "
                + $"are {Percent(fit.AssumedShare, 2)} of the evidence (--logins).";
        }
    }

    private static string[] BacktestRow(string name, HeldOutRate rate) =>
        [name, Percent(rate.Predicted), Percent(rate.HeldOut.Value), Interval(rate.HeldOut)];

    private string Alarms(double rate) => fitted.PerDay(rate) is { } perDay ? Number(perDay, 2) : Percent(rate);
}
