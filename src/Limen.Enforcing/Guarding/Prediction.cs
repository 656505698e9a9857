using System.Text.Json;

namespace Limen.Enforcing.Guarding;

internal static class Prediction
{
    /// <summary>The share of all observations that a policy was predicted to flag, if its <c>tuning</c> says.</summary>
    public static double? AlertRateOf(Policy policy) =>
        policy.Remembers ? null : Number(policy, "alertRate") ?? Number(policy, "falseAlarmRate");

    private static double? Number(Policy policy, string name) => policy.Tuned(name, JsonValueKind.Number)?.GetDouble();
}
