using Limen.Analysis.Counts;
using Limen.Analysis.Logins;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>How a limit that remembers was planned, in an operator's words.</summary>
internal sealed class RememberingWording(RememberingPlan plan)
{
    public const string BreakInAdvice =
        "Such a source is taken for a guesser here. Unless you know it, change that account's password.";

    private const int LongestName = 20;

    private readonly Census census = plan.Log.Census;

    public LoginReplayWording Replay { get; } = new(plan.Replay);

    /// <summary>The start of a sentence.</summary>
    public string HowToPlanAgain { get; init; } = "Plan again";

    public string Bait
    {
        get
        {
            if (plan.IsSparing && plan.Choice is { IsWanted: true, LogShowsMissingAccounts: false })
                return "No name gets a ban at once, since this log does not say which accounts exist.";
            if (plan.Bait.Count == 0)
                return "No name gets a ban at once.";
            var examples = plan.Bait.Where(bait => bait.Name != Remembering.Root).Take(3).Select(NameOf).ToList();
            var lead = examples.Count == plan.Bait.Count ? ": " : ", such as ";
            var such = examples.Count > 0 ? lead + string.Join(", ", examples) : "";
            var root = plan.Bait.Any(bait => bait.Name == Remembering.Root)
                ? " root is bait too: if people log in as root, give --not-bait root."
                : "";
            return $"Bait is a name that only bots try. The list has {Count(plan.Bait.Count)}{such}.{root}";
        }
    }

    /// <summary>How a name comes to be bait.</summary>
    public string BaitRule
    {
        get
        {
            var learnt = $"A name is bait if {AccountUse.FewestSources} guessing sources tried it, "
                + "no real user logged in to it, and the log does not show that it exists.";
            return plan.IsSparing
                ? $"{learnt} So are the names that bots try everywhere, unless a real user logged in to one."
                : learnt;
        }
    }

    /// <summary>For a plan of policy 3: what policy 4 would spare, with this log's figures if a user suffers.</summary>
    public string WhatSparingSpares
    {
        get
        {
            var inGeneral = new RuleWording(plan.Policy).WhatSparingSpares;
            var strict = plan.Replay.UnderPolicy;
            if (strict.Refused == 0)
                return inGeneral;
            var sparing = plan.AsSparing().Replay.UnderPolicy;
            return $"{inGeneral} On this log, the refused logins would go from {Flags(strict.Refused)} to "
                + $"{Flags(sparing.Refused)}, and the longest wait from {Wait(strict.LongestWaitSeconds)} to "
                + $"{Wait(sparing.LongestWaitSeconds)}.";
        }
    }

    public string Budget =>
        $"{Percent((double)plan.Settings.Budget)} of logins from a new address may meet a ban (--false-alarm-rate).";

    public string Assumed =>
        $"Users mistype as in the log's {Count((long)plan.Log.Background.Total().Numerator, "login")} from a new "
        + $"address, and in {BackgroundModel.AssumedObservations} assumed ones of which a quarter follow a failure.";

    /// <summary>Reasons to doubt the plan. The break-ins are not among them.</summary>
    public List<string> Doubts =>
        field ??= [.. new[] { ShortLog(), NoSuccesses(), Replay.HiddenClients ?? Proxy() }.OfType<string>()];

    public TextTable CommonestBait(int count) =>
        new(
            ["Name", "Sources that tried it"],
            [.. plan.Bait.Take(count).Select(bait => new[] { NameOf(bait), Count(bait.Sources) })]);

    private static string NameOf(Bait bait) => SafeText.Shortened(bait.Name, LongestName);

    private string? ShortLog()
    {
        var remedy = $"{HowToPlanAgain} in a week or two, when the log shows your users and the bots' names.";
        if (census.Observations.Count == 0)
            return $"The log has no login attempt, so this policy assumes typical users. {remedy}";
        return Windows.FitsTwice(Windows.Day, census.SpanSeconds)
            ? null
            : $"The log spans only {Duration(census.SpanSeconds / (double)Windows.Day)}, "
                + $"so the policy assumes typical users. {remedy}";
    }

    private string? NoSuccesses()
    {
        if (plan.Choice.SettingForSuccesses is { } setting)
        {
            return $"The log has no successful login. For a stronger rule, set {setting}, and log in. {HowToPlanAgain} "
                + "then.";
        }

        // A wrong test would leave every user a stranger.
        var isSuspect = plan.Choice is { IsFailuresOnly: false, HasTestsOfSuccess: true }
            && plan.Replay.UnderPolicy is { Logins: 0, Guesses: > 0 };
        return isSuspect
            ? "No event is a success, so every user would be taken for a guesser. Try --success with `limen inspect`."
            : null;
    }

    // In a service's own log, one busy public address is a guesser or someone's home, and no proxy.
    private string? Proxy()
    {
        const int FewestHitsToJudge = 100;
        if (!census.IsOfMiddleware || census.Observations.Count == 0)
            return null;
        var origins = HitOrigins.Of(census);
        return origins.Hits >= FewestHitsToJudge ? DataWarnings.Proxy(census, origins) : null;
    }
}
