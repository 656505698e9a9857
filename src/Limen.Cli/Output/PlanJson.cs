using System.Text.Json;
using Limen.Analysis.Counts;
using Limen.Analysis.Planning;
using Limen.Analysis.Replaying;
using Limen.Logs.Events;

namespace Limen.Cli.Output;

/// <summary>The JSON of <c>plan</c>, and the parts of it that <c>replay</c> has too.</summary>
internal static class PlanJson
{
    public static void Plan(this Utf8JsonWriter json, Plan plan)
    {
        var fit = plan.Fit;
        json.WriteBoolean("advised", plan.IsAdvised);
        json.Value("budget", (double)plan.Settings.Budget);
        json.Value("falseAlarmRate", fit.FalseAlarmRate);
        json.Value("detectionCost", (double)fit.Game.DetectionCost);
        json.WriteNumber("freeHits", plan.FreeHits);
        json.WriteNumber("fixedThreshold", fit.Fixed.Threshold);
        json.Value("assumedShare", fit.AssumedShare);
        json.Strategy("defender", "threshold", fit.Thresholds);
        json.Object("attacker", () =>
        {
            json.Attacker("current", plan.Replay.Current?.DailyHits);
            json.Attacker("fixed", plan.FixedAttacker);
            json.Attacker("policy", plan.RandomAttacker);
        });
        json.Replay(plan.Replay, plan.Fixed, plan.Random);
        json.Object("backtest", () => json.Backtest(plan.Fitted));
        json.LikelySources(plan.Fitted.Sources);
    }

    public static void Input(this Utf8JsonWriter json, Census census, ReadResult read)
    {
        var histogram = Observation.HistogramOf(census.Observations);
        json.Object("input", () => json.Counts(read, census.Sources.Count, histogram));
    }

    public static void Census(this Utf8JsonWriter json, Census census, ReadResult read)
    {
        json.Input(census, read);
        json.WriteNumber("windowSeconds", census.WindowSeconds);
        json.WriteBoolean("logins", census.IsLogins);
    }

    public static void Replay(this Utf8JsonWriter json, Replay replay, Replayed? single, Replayed policy) =>
        json.Object("replay", () =>
        {
            if (replay.Current is null)
                json.WriteNull("current");
            else
                json.Replayed("current", replay.Today, replay.Logins);
            if (single is not null)
                json.Replayed("fixed", single, replay.Logins);
            json.Replayed("policy", policy, replay.Logins);
        });

    public static void Drift(this Utf8JsonWriter json, Drift? drift)
    {
        if (drift is null)
        {
            json.WriteNull("prediction");
            return;
        }

        json.Object("prediction", () =>
        {
            json.Value("predicted", drift.Predicted);
            json.Value("observed", drift.Observed.Value);
            json.Value("low", drift.Observed.Low);
            json.Value("high", drift.Observed.High);
            if (drift.Holds is { } holds)
                json.WriteBoolean("holds", holds);
            else
                json.WriteNull("holds");
        });
    }

    public static void LikelySources(this Utf8JsonWriter json, IEnumerable<LikelySource> sources) =>
        json.Objects("likelySources", sources, source =>
        {
            json.Source(source);
            json.WriteString("label", source.Label);
            json.Value("flagged", source.ExpectedFlags);
        });

    private static void Attacker(this Utf8JsonWriter json, string name, DailyHits? hits)
    {
        if (hits is not { } known)
        {
            json.WriteNull(name);
            return;
        }

        json.Object(name, () =>
        {
            json.Value("careful", known.Careful);
            json.Value("careless", known.Careless);
        });
    }

    private static void Replayed(this Utf8JsonWriter json, string name, Replayed replayed, long logins) =>
        json.Object(name, () =>
        {
            json.Totals("ordinary", replayed.Ordinary);
            json.Totals("others", replayed.Others);
            json.WriteNumber("logins", logins);
            json.Value("refused", replayed.RefusedLogins);
            json.WriteNumber("longestWaitSeconds", replayed.LongestWaitSeconds);
        });

    private static void Totals(this Utf8JsonWriter json, string name, ReplayTotals totals) => json.Object(name, () =>
    {
        json.WriteNumber("observations", totals.Observations);
        json.Value("flagged", totals.Flagged);
        json.WriteNumber("hits", totals.Hits);
        json.Value("landed", totals.Landed);
    });
}
