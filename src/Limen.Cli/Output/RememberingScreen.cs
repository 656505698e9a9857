using Limen.Analysis.Logins;
using Limen.Cli.Host;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The answers of <c>plan</c> and <c>replay</c> for a limit that remembers, in one screen.</summary>
internal static class RememberingScreen
{
    public static Screen ShowPlan(Terminal terminal, RememberingPlan plan, bool isOfProtect = false)
    {
        var words = new RememberingWording(plan);
        string?[] points = plan.IsSparing
            ? [words.Replay.GivesUp, words.Bait, words.Replay.FirstRefusal]
            : [words.Replay.Shares, words.Bait, words.Replay.FirstRefusal, isOfProtect ? null : words.Budget];
        return Show(terminal, words.Replay, isOfProtect ? "`limen plan LOG --sparing --json`" : "--json")
            .Line()
            .Bullets(points.OfType<string>());
    }

    public static void ShowReplay(Terminal terminal, LoginReplay replay)
    {
        var words = new LoginReplayWording(replay);
        var screen = Show(terminal, words, "--json");
        if (words.GivesUp is { } price)
            screen.Line().Paragraph(price);
        if (words.FirstRefusal is { } refusal)
            screen.Line().Paragraph($"{refusal} To spare an address, plan again with --ignore.");
    }

    private static Screen Show(Terminal terminal, LoginReplayWording words, string lister)
    {
        var screen = new Screen(terminal, OperatorScreen.Columns);
        var breakIns = words.BreakIns;
        if (breakIns.Count > 0)
        {
            var more = breakIns.Count > 1 ? $" {lister} lists {breakIns.Count - 1} more." : "";
            screen.Paragraph($"{breakIns[0]}{more} {RememberingWording.BreakInAdvice}").Line();
        }

        return screen.Paragraph($"{words.Rule} {words.Effect}".TrimEnd()).Line().Table(words.Comparison);
    }
}
