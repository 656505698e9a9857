using System.Text.Json;
using Limen.Analysis.Logins;
using Limen.Analysis.Planning;
using Limen.Logs.Events;

namespace Limen.Cli.Output;

/// <summary>
/// A policy file's <c>tuning</c>. It may hold anything, so whatever is missing or of another type reads as unknown.
/// </summary>
internal sealed class TuningNotes(Policy policy)
{
    /// <summary>The predicted share of ordinary observations that are flagged.</summary>
    public double? FalseAlarmRate => policy.Tuned("falseAlarmRate", JsonValueKind.Number)?.GetDouble();

    /// <summary>Null if every source was taken as ordinary, whatever the log's kind.</summary>
    public Population? Population =>
        Tests("ordinary") is { } ordinary
            ? new Population(ordinary, Tests("hostile") ?? [], policy.Tuned("logins", JsonValueKind.True) is not null)
            : null;

    /// <summary>The rule that the policy was planned beside, as <c>--current</c> takes it.</summary>
    public string? CurrentRule => policy.Tuned("current", JsonValueKind.String)?.GetString();

    /// <summary>For a service of the host's file, the digest of the settings that it was planned under.</summary>
    public string? SettingsDigest => policy.Tuned("settings", JsonValueKind.String)?.GetString();

    public static JsonElement Write(FittedPolicy fitted, Layout? layout, string? currentRule)
    {
        var found = fitted.Fit.Equilibrium;
        using var buffer = new MemoryStream();
        Json.Write(buffer, json => json.Object(null, () =>
        {
            json.WriteNumber("slots", found.Game.Slots);
            json.Value("hitCost", (double)found.Game.HitCost);
            json.Value("detectionCost", (double)found.Game.DetectionCost);
            json.Optional("budget", (double?)fitted.Fit.Objective.Budget);
            json.Value("falseAlarmWeight", found.FalseAlarmWeight);
            json.Optional("observations", fitted.Observations);
            json.Value("spyGain", found.SpyGain);
            json.Value("falseAlarmRate", fitted.Fit.FalseAlarmRate);
            json.Optional("falseAlarmsPerDay", fitted.PerDay(fitted.Fit.FalseAlarmRate));
            json.Hedge(found, fitted.Fit.Objective);
            if (currentRule is not null)
                json.WriteString("current", currentRule);
            if (layout is null or { Ordinary: [], Hostile: null })
                return;

            json.WriteBoolean("logins", layout.IsLogins);
            json.Texts("ordinary", (layout.Ordinary ?? []).Select(bound => bound.Test.Text));
            json.Texts("hostile", (layout.Hostile ?? []).Select(bound => bound.Test.Text));
            json.Optional("alertRate", fitted.AlertRate);
        }));
        return JsonElement.Parse(buffer.ToArray());
    }

    public static JsonElement Write(
        RememberingPlan plan,
        Population population,
        string? currentRule,
        string? settingsDigest)
    {
        using var buffer = new MemoryStream();
        Json.Write(buffer, json => json.Object(null, () =>
        {
            json.Value("budget", (double)plan.Settings.Budget);
            json.Value("detectionCost", (double)plan.Fit.Game.DetectionCost);
            json.Value("falseAlarmRate", plan.Fit.FalseAlarmRate);
            if (currentRule is not null)
                json.WriteString("current", currentRule);
            json.Texts("ordinary", []);
            json.Texts("hostile", population.Hostile.Select(test => test.Text));
            if (settingsDigest is not null)
                json.WriteString("settings", settingsDigest);
        }));
        return JsonElement.Parse(buffer.ToArray());
    }

    private List<FieldTest>? Tests(string name) =>
        policy.Tuned(name, JsonValueKind.Array)
            ?.EnumerateArray()
            .Where(item => item.ValueKind == JsonValueKind.String)
            .Select(item => FieldTest.Parse(item.GetString()!, $"--{name}"))
            .ToList();
}
