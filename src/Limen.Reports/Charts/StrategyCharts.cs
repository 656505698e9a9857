using Limen.Reports.Wording;
using OxyPlot;
using OxyPlot.Series;

namespace Limen.Reports.Charts;

/// <summary>
/// Both strategies, as in the paper's figures. A large game shows only the stretch that holds the probability.
/// </summary>
internal static class StrategyCharts
{
    private const int WholeRangeSlots = 60;
    private const int MostBars = 150;
    private const double Negligible = 1e-9;

    public static Chart Defender(Game game, Distribution<double> thresholds, string name = "defender")
    {
        var never = game.Slots + 1;
        var view = View.Of(never, thresholds);
        var caption =
            "A source is flagged when its hits reach the threshold; "
                + $"{Figures.Count(never)} never flags.{view.Remarks(thresholds, "threshold")}";
        return Chart.Draw(
            name,
            "The defender's thresholds",
            caption,
            Plot("Threshold T (hits)", view, view.Bin(thresholds), null, null));
    }

    /// <summary>The hits may be those of another equilibrium of the same game.</summary>
    public static Chart Spy(Equilibrium<double> found, Distribution<double> hits, string name = "spy")
    {
        var spammer = found.Game.Background.TailsIn<double>().Distribution;
        var view = View.Of(found.Game.Slots, hits, spammer);
        return Chart.Draw(
            name,
            "The spy's hits, over the spammer's",
            HowTheSpyPlays(found, hits, spammer) + view.Remarks(hits, "count"),
            Plot("Hits in a window", view, view.Bin(hits), "Spy", view.Bin(spammer)));
    }

    public static Bars DefenderBars(Equilibrium<double> found)
    {
        var never = found.Game.Slots + 1;
        var view = View.Of(never, found.Defender);
        var remark = $"{Figures.Count(never)} never flags.{view.Remarks(found.Defender, "threshold")}";
        return new Bars(view.Low, view.Width, view.Bin(found.Defender), Ordinary: null, remark);
    }

    public static Bars SpyBars(Equilibrium<double> found)
    {
        var spammer = found.Game.Background.TailsIn<double>().Distribution;
        var view = View.Of(found.Game.Slots, found.Spy, spammer);
        var remark = $"Dots are the spammer's.{view.Remarks(found.Spy, "count")}";
        return new Bars(view.Low, view.Width, view.Bin(found.Spy), view.Bin(spammer), remark);
    }

    private static string HowTheSpyPlays(
        Equilibrium<double> found,
        Distribution<double> hits,
        Distribution<double> spammer)
    {
        if (found.S is not { } s)
            return "Against this mix, no threshold does better than those that the defender uses.";

        var slots = found.Game.Slots;
        var scale = found.FalseAlarmWeight / (double)found.Game.DetectionCost;
        List<string> sentences = [];
        if (hits.ProbabilityOf(s) > Negligible && s < slots)
            sentences.Add($"The spy stops at {Figures.Count(s, "hit")} with probability {Chance(s)}.");
        if (scale > 0 && s + 1 < slots)
        {
            sentences.Add(
                $"From {Figures.Count(s + 1)} to {Figures.Count(slots - 1, "hit")} it copies the spammer, "
                    + $"with {Figures.Number(scale)} times the probability.");
        }

        if (s == slots || hits.ProbabilityOf(slots) > (scale * spammer.ProbabilityOf(slots)) + Negligible)
            sentences.Add($"It takes every slot with probability {Chance(slots)}.");
        return string.Join(' ', sentences);

        string Chance(int count) => Figures.Number(hits.ProbabilityOf(count));
    }

    private static PlotModel Plot(
        string xTitle,
        View view,
        List<DataPoint> bars,
        string? barTitle,
        List<DataPoint>? line)
    {
        var heights = bars.Concat(line ?? [])
            .Select(point => point.Y)
            .Where(height => height > 0)
            .DefaultIfEmpty(1)
            .Order()
            .ToList();
        var barHeights = bars.Select(bar => bar.Y).Where(height => height > 0).DefaultIfEmpty(1).Order().ToList();
        var top = heights[^1];
        var typical = barHeights[barHeights.Count * 3 / 4];
        var isLog = (!view.IsWhole || line is null) && top > 100 * typical;
        var bottom = isLog ? Math.Max(heights[0] / 2, Math.Min(typical / 10, top / 1e4)) : 0;
        var half = view.Width * (bars.Count > 70 ? 0.6 : 0.38);
        var model = Plots.Model(
            Plots.Linear(xTitle, view.Low - (0.7 * view.Width), view.High + (0.7 * view.Width), isWhole: true),
            isLog ? Plots.Log("Probability", bottom, top * 1.5) : Plots.Linear("Probability", 0, top * 1.08),
            Plots.Bars(
                barTitle,
                bars.Where(bar => bar.Y > bottom)
                    .Select(bar => new RectangleBarItem(bar.X - half, bottom, bar.X + half, bar.Y)),
                Plots.Blue));
        model.Axes[0].IntervalLength = view.High > 9999 ? 90 : 40;
        if (line is not null)
        {
            model.Series.Add(
                Plots.Line(
                    "Spammer",
                    line.Where(point => point.Y > bottom || !isLog),
                    Plots.Orange,
                    LineStyle.Dash,
                    line.Count <= WholeRangeSlots + 1 ? MarkerType.Circle : MarkerType.None));
        }

        return model;
    }

    private sealed record View(int Low, int High, int Last)
    {
        public bool IsWhole => Last <= WholeRangeSlots + 1;

        /// <summary>How many values one bar stands for.</summary>
        public int Width => ((High - Low) / MostBars) + 1;

        public static View Of(int last, params Distribution<double>[] strategies)
        {
            if (last <= WholeRangeSlots + 1)
                return new View(0, last, last);

            // Weight on 0 and on the last value is often far from the rest, and the caption gives it.
            var ranges = strategies
                .Select(strategy => CentralRange.Of(strategy, from: 1, below: last, tail: 1e-4))
                .OfType<(int Low, int High)>()
                .DefaultIfEmpty((Low: strategies[0].Values[0], High: strategies[0].Values[0]))
                .ToList();
            var low = ranges.Min(range => range.Low);
            var high = ranges.Max(range => range.High);
            var room = Math.Max(2, (high - low) / 20);
            return new View(Math.Max(0, low - room), Math.Min(last, high + room), last);
        }

        /// <summary>The mean probability of the values in each bar.</summary>
        public List<DataPoint> Bin(Distribution<double> strategy)
        {
            var sums = new double[((High - Low) / Width) + 1];
            foreach (var (value, probability) in strategy)
            {
                if (Shows(value))
                    sums[(value - Low) / Width] += probability;
            }

            return [.. sums.Select(MeanOf)];

            DataPoint MeanOf(double sum, int bar)
            {
                var first = Low + (bar * Width);
                var middle = first + ((Width - 1) / 2.0);
                var valuesInBar = Math.Min(Width, High + 1 - first);
                return new DataPoint(middle, sum / valuesInBar);
            }
        }

        public string Remarks(Distribution<double> strategy, string noun)
        {
            var remarks = "";
            if (Width > 1)
            {
                remarks += $" Each bar is the mean of {Figures.Count(Width, noun)}.";
                var (lowest, chance) = strategy[0];
                if (chance > 0.01 && Shows(lowest))
                    remarks += $" {Figures.Count(lowest)} alone has probability {Figures.Number(chance)}.";
            }

            int[] ends = [0, Last];
            foreach (var end in ends)
            {
                var chance = strategy.ProbabilityOf(end);
                if (chance > Negligible && !Shows(end))
                    remarks += $" Off the chart: probability {Figures.Number(chance)} on {Figures.Count(end)}.";
            }

            return remarks;
        }

        private bool Shows(int value) => value >= Low && value <= High;
    }
}
