using Limen.Reports.Wording;
using OxyPlot;

namespace Limen.Reports.Charts;

/// <summary>
/// The least attacker's gain at each level of false alarms, with the fixed thresholds and the chosen policy.
/// </summary>
internal static class FrontierChart
{
    // How far below the marked points the axis reaches. A binomial's tail goes on for hundreds of decades.
    private const double Depth = 1e-3;

    private const double LeastRateShown = 1e-290;
    private const int CurvePoints = 160;

    /// <summary>The scale turns a false-alarm rate into the unit of the axis.</summary>
    public static Chart Draw(
        Equilibrium<double> found,
        FixedThreshold<double> single,
        double scale,
        string unit,
        string player)
    {
        var frontier = found.Game.Frontier();
        var (low, high) = RatesShown(frontier, [found.FalseAlarmRate, single.FalseAlarmRate]);
        var rates = Enumerable.Range(0, CurvePoints)
            .Select(step => low * Math.Pow(high / low, step / (CurvePoints - 1.0)));
        var floor = Math.Min(0, Math.Min(found.SpyGain, single.SpyGain));
        var curve = rates
            .Select(rate => new DataPoint(rate * scale, GainAt(frontier, rate)))
            .Where(point => point.Y >= floor || floor < 0)
            .ToList();

        var singles = new SingleThresholds<double>(
            found.Game.Definition,
            new CandidateThresholds<double>(found.Game.Background.TailsIn<double>()));
        var inView = Enumerable
            .Range(0, singles.Count)
            .Select(singles.ScoreAt)
            .Where(score => score.FalseAlarmRate >= low && score.FalseAlarmRate <= high)
            .Where(score => score.SpyGain >= floor || floor < 0);
        var fixedPoints = Plots
            .Thin([.. inView], 60)
            .ConvertAll(score => new DataPoint(score.FalseAlarmRate * scale, score.SpyGain));
        var chosen = new DataPoint(Math.Max(low, found.FalseAlarmRate) * scale, found.SpyGain);
        var compared = new DataPoint(Math.Max(low, single.FalseAlarmRate) * scale, single.SpyGain);

        var model = Plots.Model(
            Plots.Log(unit, low * scale / 1.3, high * scale * 1.3),
            Plots.Around(
                $"{player}'s gain per window",
                curve.Concat(fixedPoints).Append(chosen).Append(compared).Select(point => point.Y)),
            Plots.Line("Random", curve, Plots.Blue),
            Plots.Marks("Fixed", fixedPoints, Plots.Orange, MarkerType.Circle, 3, isHollow: true),
            Plots.Marks("Chosen", [chosen], Plots.Ink, MarkerType.Diamond, 6),
            Plots.Marks(
                $"Fixed at {Figures.Count(single.Threshold)}",
                [compared],
                Plots.Orange,
                MarkerType.Square,
                5.5));
        return Chart.Draw("frontier", "What false alarms buy", Caption(found, single, frontier), model);
    }

    private static (double Low, double High) RatesShown(IReadOnlyList<Score<double>> frontier, double[] markedRates)
    {
        var marked = markedRates.Where(rate => rate > 0).DefaultIfEmpty(1).ToList();
        var smallest = frontier
            .Select(corner => corner.FalseAlarmRate)
            .Where(rate => rate > 0)
            .DefaultIfEmpty(Depth)
            .Min();
        var deepest = Math.Max(smallest, marked.Min() * Depth);
        var leftOfMarks = Math.Min(marked.Min() / 3, deepest);
        var low = Math.Max(LeastRateShown, leftOfMarks);

        // Past a gain of 0 the frontier only dives towards flagging everyone, which would flatten the rest.
        var lastWithGain = frontier.LastOrDefault(corner => corner.SpyGain >= 0).FalseAlarmRate;
        var rightOfMarks = Math.Max(marked.Max() * 10, lastWithGain);
        var high = Math.Min(1, rightOfMarks);
        return (low, high);
    }

    private static string Caption(
        Equilibrium<double> found,
        FixedThreshold<double> single,
        IReadOnlyList<Score<double>> frontier)
    {
        var caption =
            "Lower and further left is better. Each circle is a fixed threshold; "
            + "the line is the best that any random one can do.";
        if (found.FalseAlarmRate == 0 || single.FalseAlarmRate == 0)
            caption += " A marker with no false alarms stands at the left edge.";
        var rounding = 1e-6 * (double)found.Game.HitCost * found.Game.Slots;
        if (found.SpyGain > GainAt(frontier, found.FalseAlarmRate) + rounding)
            caption += " The chosen policy lies above the line by what its hedge costs.";
        return caption;
    }

    private static double GainAt(IReadOnlyList<Score<double>> frontier, double rate)
    {
        var below = 0;
        var above = frontier.Count - 1;
        if (rate >= frontier[above].FalseAlarmRate)
            return frontier[above].SpyGain;
        while (above - below > 1)
        {
            var middle = (below + above) / 2;
            if (frontier[middle].FalseAlarmRate <= rate)
                below = middle;
            else
                above = middle;
        }

        var left = frontier[below];
        var right = frontier[above];
        return double.Lerp(
            left.SpyGain,
            right.SpyGain,
            (rate - left.FalseAlarmRate) / (right.FalseAlarmRate - left.FalseAlarmRate));
    }
}
