using Limen.Analysis.Logins;
using Limen.Reports.Charts;
using Limen.Reports.Wording;

namespace Limen.Reports.Pages;

/// <summary>The report of <c>plan --sparing</c> and <c>plan --remember</c>.</summary>
internal static class RememberingPage
{
    private const int BaitShown = 15;

    public static Page Of(RememberingPlan plan, Provenance provenance)
    {
        var words = new RememberingWording(plan);
        var replay = words.Replay;
        var page = new Page($"Login policy “{provenance.PolicyName}”", $"Planned by Limen on {provenance.InputNames}");
        replay.BreakIns.ForEach(breakIn => page.Warning(breakIn));
        if (replay.BreakIns.Count > 0)
            page.Paragraph(RememberingWording.BreakInAdvice);
        page.Lead($"{replay.Rule} {replay.Effect}".TrimEnd()).Table(replay.Comparison).Paragraph(replay.Shares);
        if (replay.GivesUp is { } price)
            page.Paragraph(price);
        words.Doubts.ForEach(doubt => page.Warning(doubt));

        if (plan.Replay.UnderPolicy.Guesses > 0)
        {
            page.Figure(LandedByDay(plan.Replay, replay.Today))
                .Heading("What stopped the guesses")
                .Paragraph("The guesses that fell in a ban, by why and for how long their source was banned. "
                    + "An address's first guess always reaches the server.")
                .Table(replay.Stopped);
        }

        page.Heading("Bait").Paragraph($"{words.BaitRule} {words.Bait}");
        if (plan.Bait.Count > 0)
            page.Table(words.CommonestBait(BaitShown));

        AddRefusals(page, "Real logins that Limen would refuse", plan.Replay.UnderPolicy, replay);
        if (plan.Replay.Current is not null)
            AddRefusals(page, "Real logins that today's rule refuses", plan.Replay.UnderCurrent, replay);
        string[] assumptions = [words.Budget, words.Assumed, "Guessers do not change their ways."];
        return PolicyPages.Finish(page, provenance, assumptions);
    }

    private static void AddRefusals(Page page, string heading, LoginTotals totals, LoginReplayWording words)
    {
        page.Heading(heading);
        if (totals.Refused > 0)
            page.Table(words.Refusals(totals));
        else
            page.Paragraph(totals.Logins == 0 ? "The log has no real login." : "None.");
    }

    private static Chart LandedByDay(LoginReplay replay, string today)
    {
        var before = replay.UnderCurrent.LandedByDay;
        var after = replay.UnderPolicy.LandedByDay;
        List<long> days = [.. before.Keys.Union(after.Keys).Order()];
        return new DayChart(
            "landed",
            "Guesses that reach the server, day by day",
            "Guesses a day",
            "Lower is better.",
            days)
            .Draw(
            DayLine.Today(today, days.Select(day => before.GetValueOrDefault(day))),
            DayLine.Limen("Limen", days.Select(day => after.GetValueOrDefault(day))));
    }
}
