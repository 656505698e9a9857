using System.Text.Json;
using Limen.Analysis.Logins;
using Limen.Logs.Events;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The JSON of <c>plan</c> and <c>replay</c> for a limit that remembers.</summary>
internal static class RememberingJson
{
    public static void RememberingPlan(this Utf8JsonWriter json, RememberingPlan plan)
    {
        json.Value("budget", (double)plan.Settings.Budget);
        json.WriteNumber("fixedThreshold", plan.Fit.Fixed.Threshold);
        json.WriteNumber("freeHits", plan.FreeHits);
        json.Strategy("defender", "threshold", plan.Fit.Thresholds);
        json.Texts("bait", plan.Bait.Select(bait => bait.Name));
        if (plan.IsSparing)
            json.Texts("common", plan.Policy.Remember!.Common);
    }

    public static void LoginReplay(this Utf8JsonWriter json, LoginReplay replay, ReadResult read)
    {
        json.Input(replay.Log.Census, read);
        json.WriteNumber("memorySeconds", replay.Log.MemorySeconds);
        json.Objects("breakIns", replay.Log.BreakIns, breakIn =>
        {
            json.WriteString("source", breakIn.Source);
            json.WriteString("account", breakIn.Account);
            json.WriteString("time", Figures.Time(breakIn.Time));
            json.WriteNumber("failures", breakIn.Failures);
        });
        json.Object("replay", () =>
        {
            if (replay.Current is null)
                json.WriteNull("current");
            else
                json.Totals("current", replay.UnderCurrent);
            json.Totals("policy", replay.UnderPolicy);
        });
        if (replay.Policy.Remember!.IsSparing)
        {
            json.Object("mostGuesses", () =>
            {
                json.WriteNumber("newNames", GuessBounds.AtNewNames(replay.Policy));
                json.WriteNumber("oneName", GuessBounds.AtOneName(replay.Policy));
            });
        }
    }

    private static void Totals(this Utf8JsonWriter json, string name, LoginTotals totals) => json.Object(name, () =>
    {
        json.WriteNumber("guesses", totals.Guesses);
        json.Value("landed", totals.Landed);
        json.WriteNumber("logins", totals.Logins);
        json.Value("refused", totals.Refused);
        json.Value("lockouts", totals.Lockouts);
        json.WriteNumber("longestWaitSeconds", totals.LongestWaitSeconds);
    });
}
