using System.Numerics;
using System.Text.Json;
using Limen.Analysis.Research;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The <c>solve</c> object, which <c>tune</c> extends.</summary>
internal static class EquilibriumJson
{
    public static void Equilibrium<T>(this Utf8JsonWriter json, Equilibrium<T> found, SweepRow<T> outcome)
        where T : struct, INumber<T>
    {
        json.WriteString("response", found.Game.Response.Name());
        json.WriteNumber("slots", found.Game.Slots);
        json.Value("hitCost", Arithmetic<T>.From(found.Game.HitCost));
        json.Value("detectionCost", Arithmetic<T>.From(found.Game.DetectionCost));
        json.Value("falseAlarmWeight", found.FalseAlarmWeight);
        json.Strategy("defender", "threshold", found.Defender);
        json.Strategy("spy", "hits", found.Spy);
        json.Outcome(outcome);
        json.Regret(found.Regret);
    }

    public static void Regret<T>(this Utf8JsonWriter json, Regret<T> regret)
        where T : struct, INumber<T> =>
        json.Object("regret", () =>
        {
            json.Value("spy", regret.Spy);
            json.Value("defender", regret.Defender);
        });

    /// <summary>Writes nothing for an objective with no hedge.</summary>
    public static void Hedge<T>(this Utf8JsonWriter json, Equilibrium<T> found, Objective objective)
        where T : struct, INumber<T>
    {
        if (!objective.IsHedged)
            return;
        json.Object("hedge", () =>
        {
            json.Optional("freeHits", objective.FreeHits);
            json.Optional("cap", (double?)objective.MeanThreshold);
            json.Value("meanThreshold", found.MeanThreshold);
            json.Value("meanThresholdWeight", found.MeanThresholdWeight);
        });
    }

    public static void Outcome<T>(this Utf8JsonWriter json, SweepRow<T> row)
        where T : struct, INumber<T>
    {
        if (row.Fixed is not null)
        {
            json.WriteString("form", row.Form.Name());
            json.Optional("s", row.S);
        }

        json.Value("spyGain", row.SpyGain);
        json.Value("falseAlarmRate", row.FalseAlarmRate);
        json.Value("detectionRate", row.DetectionRate);
        json.Value("defendability", row.Defendability);
        if (row.Fixed is null)
            return;

        json.Object("fixed", () =>
        {
            json.WriteNumber("threshold", row.Fixed.Threshold);
            json.Value("spyGain", row.Fixed.SpyGain);
            json.Value("falseAlarmRate", row.Fixed.FalseAlarmRate);
            json.Value("defendability", row.Fixed.Defendability);
        });
    }

    public static void Extremes(this Utf8JsonWriter json, ExtremeEquilibria extremes, bool isExact)
    {
        json.WriteBoolean("unique", extremes.IsUnique);
        json.Object("extremes", () =>
        {
            Mixes("defender", "threshold", extremes.Defender);
            Mixes("spy", "hits", extremes.Spy);
        });

        void Mixes(string player, string noun, IEnumerable<Distribution<Rational>> mixes)
        {
            json.WriteStartArray(player);
            foreach (var mix in mixes)
            {
                if (isExact)
                    json.Strategy(null, noun, mix);
                else
                    json.Strategy(null, noun, mix.ToDoubles());
            }

            json.WriteEndArray();
        }
    }

    public static void Candidates<T>(this Utf8JsonWriter json, List<Candidate<T>> candidates)
        where T : struct, INumber<T> => json.Objects("candidates", candidates, candidate =>
        {
            json.WriteString("form", Figures.Name(candidate.Form));
            json.WriteNumber("s", candidate.S);
            json.Value("spyGain", candidate.Score.SpyGain);
            json.Value("falseAlarmRate", candidate.Score.FalseAlarmRate);
            json.Value("defendability", candidate.Defendability);
            json.WriteBoolean("best", candidate.IsBest);
        });

    public static void Strategy<T>(this Utf8JsonWriter json, string? name, string noun, Distribution<T> strategy)
        where T : struct, INumber<T> => json.Objects(name, strategy, chance =>
        {
            json.WriteNumber(noun, chance.Value);
            json.Value("probability", chance.Probability);
        });
}
