using Limen.Analysis.Planning;
using Limen.Analysis.Replaying;
using Limen.Cli.Host;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The answers of <c>plan</c> and <c>replay</c>, in about one screen of 80 columns.</summary>
internal static class OperatorScreen
{
    public const int Columns = 80;
    private const int SourcesShown = 3;

    // What the other three columns and their gaps leave, beside the source's name.
    private const int RoomForNameAndLabel = 57;

    public static void ShowPlan(Terminal terminal, Plan plan, PlanWarnings warnings, string? policyPath)
    {
        var words = new PlanWording(plan);
        var pointer = warnings.Doubts.Count switch
        {
            0 => "",
            1 => " First read the warning below.",
            _ => " First read the warnings below.",
        };
        var screen = new Screen(terminal, Columns)
            .Paragraph(words.Verdict + pointer)
            .Line()
            .Table(words.Comparison)
            .Line()
            .Paragraph(words.Credit)
            .Heading("Before you deploy");
        ShowSources(screen, words.Replay, plan.Fitted.Sources);
        string?[] points =
        [
            .. warnings.Hints,
            words.Backtest,
            words.FlagRule,
            $"Assumed: {string.Join("; ", words.Assumptions)}.",
        ];
        screen.Bullets([.. points.OfType<string>()]);
        if (plan.IsAdvised)
            screen.Line().Paragraph(NextStep.For(policyPath, plan.Census.IsOfMiddleware));
    }

    public static void ShowReplay(
        Terminal terminal,
        Replay replay,
        Replayed policy,
        string verdict,
        IReadOnlyList<LikelySource> sources)
    {
        var words = new ReplayWording(replay);
        var screen = new Screen(terminal, Columns)
            .Paragraph(verdict)
            .Line()
            .Paragraph(words.Effect(policy))
            .Line()
            .Table(words.Comparison([words.Today, words.Added("policy", policy)]));
        if (sources.Count > 0)
            ShowSources(screen.Line(), words, sources);
    }

    private static void ShowSources(Screen screen, ReplayWording words, IReadOnlyList<LikelySource> sources)
    {
        if (sources.Count == 0)
            return;
        var shown = sources.Take(SourcesShown).ToList();
        var labelLength = Math.Clamp(RoomForNameAndLabel - shown.Max(source => source.Source.Length), 16, 40);
        screen.Bullets(words.SourcesAdvice).Table(ReplayWording.Sources(shown, labelLength));
    }
}
