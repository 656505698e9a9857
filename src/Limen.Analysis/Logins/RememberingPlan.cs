using Limen.Analysis.Counts;
using Limen.Analysis.Replaying;

namespace Limen.Analysis.Logins;

/// <summary>A limit that remembers, fitted to a login log and replayed on it beside today's rule.</summary>
internal sealed record RememberingPlan(
    PlanSettings Settings,
    Fit Fit,
    BaitChoice Choice,
    IReadOnlyList<Bait> Bait,
    LoginReplay Replay)
{
    public LoginLog Log => Replay.Log;

    /// <summary>It has no name and no log options yet.</summary>
    public Policy Policy => Replay.Policy;

    public bool IsSparing => Policy.Remember!.IsSparing;

    public int FreeHits => Fit.Objective.FreeHits!.Value;

    /// <summary>The census's window is the memory. Thresholds that are given stand in place of the fitted.</summary>
    /// <exception cref="ArgumentException">The settings ask for a threshold that is too high.</exception>
    public static RememberingPlan Of(
        Census census,
        bool isSparing,
        PlanSettings chosen,
        BaitChoice choice,
        CurrentRule? current,
        Distribution<double>? keptThresholds = null)
    {
        var log = new LoginLog(census, isSparing ? choice.Common : null);
        var settings = chosen with { IsLogins = true };
        var fit = new Fit(log.Background, settings.AssumptionsFor(log.Background));
        var bait = isSparing ? choice.ForSparingRule(log.Accounts) : choice.ForStrictRule(log.Accounts);
        var names = bait.ConvertAll(one => one.Name);
        var thresholds = keptThresholds ?? fit.Thresholds;
        var policy = new Policy(thresholds, TimeSpan.FromSeconds(log.MemorySeconds), Response.Block)
        {
            Remember = (isSparing, choice.IsFailuresOnly) switch
            {
                (true, true) => Remembering.ForFailuresOnly(log.MemorySeconds),
                (true, false) => Remembering.Sparing(log.MemorySeconds, names, choice.Common),
                _ => Remembering.Strict(log.MemorySeconds, names),
            },
        };
        return new RememberingPlan(settings, fit, choice, bait, LoginReplay.Of(log, policy, current, bait));
    }

    /// <summary>The same log and choices under policy 4.</summary>
    public RememberingPlan AsSparing() => Of(Log.Census, isSparing: true, Settings, Choice, Replay.Current);
}
