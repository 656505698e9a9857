using Limen.Analysis.Planning;
using Limen.Analysis.Replaying;
using Limen.Reports.Wording;
using OxyPlot;

namespace Limen.Reports.Charts;

/// <summary>
/// The charts of a plan. Today's rule is grey, the fixed limit dashed orange, and the random one blue.
/// </summary>
internal sealed class PlanCharts(Plan plan, PlanWording words)
{
    private readonly Terms terms = Terms.Of(plan.Census);

    public Chart LandedByDay()
    {
        var hits = plan.Census.HasOthers ? terms.OthersHits : $"{terms.Hit}s";
        return ByDay(
            "landed",
            $"{Terms.Capitalized(hits)} that get through, day by day",
            $"{Terms.Capitalized(hits)} a day",
            plan.Census.HasOthers
                ? "Lower is better. The two limits' lines may overlap."
                : "No source is marked hostile, so these are the hits of all.",
            day => (plan.Census.HasOthers ? day.Others : day.Ordinary).Landed);
    }

    public Chart FlagsByDay() =>
        ByDay(
            "flags",
            $"{Terms.Capitalized(terms.Ordinary)}s flagged, day by day",
            "Flags a day",
            "Expect later days to vary at least as much as these.",
            day => day.Ordinary.Flagged);

    public Chart Budgets(IReadOnlyList<Alternative> alternatives)
    {
        var perDay = (double)Windows.Day / plan.Census.WindowSeconds;
        var single = Points(fit => fit.Fixed.SpyGain);
        var model = Plots.Model(
            Plots.Log("Budget (%)", single[0].X / 1.4, single[^1].X * 1.4),
            Plots.Linear("Careful attacker, a day", 0, 1.1 * single.Max(point => point.Y)),
            Plots.Line("Fixed", single, Plots.Orange, LineStyle.Dash, MarkerType.Square),
            Plots.Line("Random", Points(fit => fit.Equilibrium.SpyGain), Plots.Blue, LineStyle.Solid, MarkerType.Circle)
        );
        const string Caption = "What a careful attacker gets under each limit alone. Lower is better.";
        const string Title = "What other budgets would give";
        return Chart.Draw("budgets", Title, Caption, model, DayChart.Height, Chart.PhoneWidth);

        List<DataPoint> Points(Func<Fit, double> gain) =>
            [.. alternatives.Select(one => new DataPoint(100 * (double)one.Budget, perDay * gain(one.Fit)))];
    }

    private Chart ByDay(string name, string title, string unit, string caption, Func<ReplayedDay, double> measure)
    {
        var lines = words.Contenders.Select(one => (one.Name, Values: one.Replayed.Days.Select(measure))).ToList();
        return new DayChart(name, title, unit, caption, [.. plan.Random.Days.Select(day => day.Start)]).Draw(
            DayLine.Today(lines[0].Name, lines[0].Values),
            DayLine.Limen(lines[2].Name, lines[2].Values),
            DayLine.Fixed(lines[1].Name, lines[1].Values));
    }
}
