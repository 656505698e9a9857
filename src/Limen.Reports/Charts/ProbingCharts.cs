using Limen.Analysis.Research;
using Limen.Reports.Wording;
using OxyPlot;

namespace Limen.Reports.Charts;

/// <summary>A probing spy, round by round.</summary>
internal sealed class ProbingCharts(Probing probing)
{
    // Enough to search ten million slots, and to settle.
    private const int FewestRounds = 40;
    private const int MostRounds = 250;

    public Chart AgainstFixed() => Trace("fixed", "Against a fixed threshold", probing.AgainstFixed);

    public Chart AgainstRandom() => Trace("random", "Against the equilibrium's threshold", probing.AgainstRandom);

    public Chart Gains()
    {
        var single = MeanGains(probing.AgainstFixed);
        var mixed = MeanGains(probing.AgainstRandom);
        var model = Plots.Model(
            Plots.Log("Round", 1, single[^1].X, isWhole: true),
            Plots.Around("Mean gain so far", single.Concat(mixed).Select(point => point.Y)),
            Plots.Line("Equilibrium", mixed, Plots.Blue),
            Plots.Line("Fixed", single, Plots.Orange, LineStyle.Dash));
        var caption =
            $"The fixed threshold {Terms(probing.AgainstFixed)}. The equilibrium {Terms(probing.AgainstRandom)}.";
        return Chart.Draw("gains", "What the spy gains", caption, model, width: Chart.PhoneWidth);

        static string Terms(ProbingRun run) =>
            $"gives a best reply {Figures.Number(run.BestReply.SpyGain)} a round, "
            + $"and flags {Figures.Percent(run.BestReply.FalseAlarmRate)} of spammers";
    }

    /// <summary>At rounds that are evenly spaced on a log scale.</summary>
    private static List<DataPoint> MeanGains(ProbingRun run)
    {
        List<DataPoint> means = [];
        var total = 0.0;
        foreach (var (index, round) in run.Rounds.Index())
        {
            total += round.Gain;
            if (means.Count == 0 || index + 1 >= 1.03 * means[^1].X)
                means.Add(new DataPoint(index + 1, total / (index + 1)));
        }

        return means;
    }

    private static string Lesson(ProbingRun run)
    {
        if (run.RoundsToLearn is not { } learning)
        {
            var flagged = Figures.Count(run.Rounds.Count(round => round.IsFlagged));
            return "Each round has a new threshold, so no answer tells the next. "
                + $"The spy is flagged in {flagged} of {Figures.Count(run.Rounds.Count, "round")}, "
                + $"and in the last it makes {Figures.Count(run.Rounds[^1].Hits, "hit")}.";
        }

        var settled = run.Rounds[^1];
        return $"The threshold is always {Figures.Count(settled.Threshold)}, "
            + $"and the spy knows it after {Figures.Count(learning, "round")}. "
            + $"From then on it makes {Figures.Count(settled.Hits, "hit")}, and "
            + (settled.IsFlagged ? "pays for the flag." : "is never flagged.");
    }

    private Chart Trace(string name, string title, ProbingRun run)
    {
        // A trace that ended between two flags would look as if the spy had learnt something.
        var lastFlagged = run.Rounds.FindLastIndex(round => round.IsFlagged);
        var shown = Math.Clamp(lastFlagged + 20, FewestRounds, MostRounds);
        var rounds = run.Rounds.Take(shown).Index().ToList();
        var thresholds = rounds.Select(round => new DataPoint(round.Index + 1, round.Item.Threshold));
        var model = Plots.Model(
            Plots.Linear("Round", 0, shown + 1, isWhole: true),
            Plots.Linear("Hits", -0.04 * (probing.Slots + 1), 1.04 * (probing.Slots + 1), isWhole: true),
            Plots.Steps("Threshold", thresholds, Plots.Grey),
            Plots.Marks("Spy", Hits(isFlagged: false), Plots.Blue, MarkerType.Circle, 2.4),
            Plots.Marks("Flagged", Hits(isFlagged: true), Plots.Orange, MarkerType.Cross, 4));
        var caption = $"{Lesson(run)} A threshold of {Figures.Count(probing.Slots + 1)} never flags.";
        return Chart.Draw(name, title, caption, model, height: 280, Chart.PhoneWidth);

        IEnumerable<DataPoint> Hits(bool isFlagged) =>
            rounds.Where(round => round.Item.IsFlagged == isFlagged)
                .Select(round => new DataPoint(round.Index + 1, round.Item.Hits));
    }
}
