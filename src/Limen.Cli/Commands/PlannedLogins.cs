using Limen.Analysis.Logins;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Cli.Commands;

/// <summary>A limit that remembers, and the read that it was planned on.</summary>
internal sealed record PlannedLogins(RememberingPlan Plan, LogOptions Options, ReadResult Read)
{
    public static PlannedLogins From(
        Terminal terminal,
        List<LogInput> inputs,
        LogOptions options,
        bool isSparing,
        PlanSettings settings,
        Func<ReadResult, BaitChoice> baitFor,
        CurrentRuleChoice current,
        Distribution<double>? keptThresholds = null)
    {
        var (census, read) =
            BatchRead.TakeCensus(terminal, inputs, options, [options.WindowSeconds], current, mayBeEmpty: true);
        if (!isSparing && read.IsFailuresOnly)
        {
            var setting = read.MissingSetting is { } name ? $" To have them logged, set {name}." : "";
            throw new InputException(
                LoginReading.LacksSuccesses(KnownFormats.Find(read.Resolved.Format)).Message + setting);
        }

        var rule = current.For(read.Layouts is [var layout, ..] ? layout : null);
        try
        {
            var plan = RememberingPlan.Of(census, isSparing, settings, baitFor(read), rule, keptThresholds);
            return new PlannedLogins(plan, options, read);
        }
        catch (ArgumentException fault) when (settings.FreeHits is not null || settings.DetectionCost is not null)
        {
            throw new InputException($"{fault.Message} Lower --free-hits or --detection-cost.", fault);
        }
    }

    public Policy ToPolicy(string name, string? currentRule, string? settingsDigest = null) =>
        new(Plan.Policy.Thresholds, Plan.Policy.Window, Plan.Policy.Response, name)
        {
            Remember = Plan.Policy.Remember,
            Input = Read.Resolved,
            Tuning = TuningNotes.Write(Plan, Options.Population, currentRule, settingsDigest),
        };
}
