using System.Text.Json;

namespace Limen;

/// <summary>The choices of <c>limen plan</c>, with its defaults.</summary>
public sealed class PlanOptions
{
    /// <summary>
    /// The share of ordinary sources that may be flagged in a window, from 0.0001% to 50%. 1% by default.
    /// </summary>
    public Rational FalseAlarmRate { get; init; } = Assumptions.DefaultBudget;

    /// <summary>
    /// Whether the hits are failed logins. Assumed users who mistype are then added, so that few counts or none will
    /// do.
    /// </summary>
    public bool Logins { get; init; }

    /// <summary>
    /// How much more than a fixed limit a careless attacker may land, as a share of it. A tenth by default.
    /// </summary>
    public Rational Hedge { get; init; } = new PlanSettings().Hedge;

    /// <summary>This many hits are never flagged. By default, enough for nine ordinary sources in ten.</summary>
    public int? FreeHits { get; init; }

    /// <summary>
    /// What a flag costs a careful attacker, in hits. By default 100, or the fixed limit if that is higher.
    /// </summary>
    public Rational? DetectionCost { get; init; }

    /// <summary>The policy's name, which keeps its draws and shared counts apart from other policies'.</summary>
    public string Name { get; init; } = Policy.DefaultName;
}

/// <summary>Makes a policy from counts, as <c>limen plan</c> does from a log.</summary>
public static class Planner
{
    /// <summary>Plans a random limit that blocks.</summary>
    /// <param name="counts">
    /// For each ordinary source and each window in which it was seen, its hits, which may be 0. Leave attackers out.
    /// </param>
    /// <param name="window">The length of those windows. A day leaves an attacker far less than an hour does.</param>
    /// <param name="options">Choices, if the defaults do not suit.</param>
    /// <exception cref="ArgumentException">
    /// A count or an option is out of range, or there are under 100 counts that are not of logins.
    /// </exception>
    public static Policy Plan(IEnumerable<int> counts, TimeSpan window, PlanOptions? options = null) =>
        Plan(counts, window, options, options is { Logins: true });

    /// <summary>
    /// Plans the rule that spares users, for a <c>LoginLimiter</c>, as <c>limen plan --sparing</c> does. Bots are
    /// banned for up to a week, a source that only repeats a name for an hour, and one that has logged in for ten
    /// minutes.
    /// </summary>
    /// <param name="memory">How long logins and a stranger's failures are remembered. 30 days by default.</param>
    /// <param name="failuresBeforeLogins">
    /// For each login of a real user from a new address, the failures before it. Assumed users are added, so none will
    /// do.
    /// </param>
    /// <param name="bait">Names that no real user has. One try at any of them bans a stranger. None by default.</param>
    /// <param name="notBait">
    /// Real accounts whose names bots try everywhere, such as <c>admin</c>. Bans for failures at such a name grow as a
    /// bot's do, unless it is given here.
    /// </param>
    /// <param name="options">Choices, if the defaults do not suit. The hits are always failed logins.</param>
    /// <exception cref="ArgumentException">The memory, a count or an option is out of range.</exception>
    public static Policy PlanSparing(
        TimeSpan? memory = null,
        IEnumerable<int>? failuresBeforeLogins = null,
        IEnumerable<string>? bait = null,
        IEnumerable<string>? notBait = null,
        PlanOptions? options = null)
    {
        var window = memory ?? TimeSpan.FromSeconds(Remembering.UsualMemorySeconds);
        var plain = Plan(failuresBeforeLogins ?? [], window, options, isLogins: true);
        var spared = Spelt(notBait);
        var common = StarterList.Spelt(keepsCase: false).Except(spared);
        return With(plain, Remembering.Sparing(plain.WindowSeconds, [.. Spelt(bait).Except(spared)], [.. common]));
    }

    /// <summary>
    /// Plans the strict rule, for a <c>LoginLimiter</c>, as <c>limen plan --remember</c> does. Its bans grow to the
    /// whole memory, also for a device with an old password, so prefer <see cref="PlanSparing"/> unless anyone can sign
    /// up.
    /// </summary>
    /// <param name="memory">How long logins and a stranger's failures are remembered. 30 days suit most.</param>
    /// <param name="failuresBeforeLogins">
    /// For each login of a real user from a new address, the failures before it. Assumed users are added, so none will
    /// do.
    /// </param>
    /// <param name="bait">Names that no real user has. One try at any of them bans a stranger.</param>
    /// <param name="options">Choices, if the defaults do not suit. The hits are always failed logins.</param>
    /// <exception cref="ArgumentException">The memory, a count or an option is out of range.</exception>
    public static Policy PlanRemembering(
        TimeSpan memory,
        IEnumerable<int>? failuresBeforeLogins = null,
        IEnumerable<string>? bait = null,
        PlanOptions? options = null)
    {
        var plain = Plan(failuresBeforeLogins ?? [], memory, options, isLogins: true);
        return With(plain, Remembering.Strict(plain.WindowSeconds, Spelt(bait)));
    }

    private static List<string> Spelt(IEnumerable<string>? names) =>
        [.. (names ?? []).Select(name => AccountNames.Spelling(name, keepsCase: false)).Distinct()];

    private static Policy With(Policy plain, Remembering settings) =>
        new(plain.Thresholds, plain.Window, plain.Response, plain.Name) { Remember = settings, Tuning = plain.Tuning };

    private static Policy Plan(IEnumerable<int> counts, TimeSpan window, PlanOptions? options, bool isLogins)
    {
        ArgumentNullException.ThrowIfNull(counts);
        options ??= new PlanOptions();
        if (FaultOf(options) is { } fault)
            throw new ArgumentException(fault, nameof(options));

        var histogram = Histograms.Of(counts.Select(count => (long)count));
        if (histogram is [{ Hits: < 0 }, ..])
            throw new ArgumentException("A count is negative.", nameof(counts));
        if (!isLogins && histogram.Total() < PlanSettings.FewestObservations)
        {
            throw new ArgumentException(
                $"A plan needs {PlanSettings.FewestObservations} counts. "
                    + "Collect more or, for failed logins, set Logins.",
                nameof(counts));
        }

        var settings = new PlanSettings
        {
            Budget = options.FalseAlarmRate,
            Hedge = options.Hedge,
            FreeHits = options.FreeHits,
            DetectionCost = options.DetectionCost,
            IsLogins = isLogins,
        };
        var fit = new Fit(histogram, settings.AssumptionsFor(histogram));
        var tuning = FormattableString.Invariant(
            $$"""{"falseAlarmRate":{{fit.FalseAlarmRate:R}},"logins":{{(isLogins ? "true" : "false")}}}""");
        return new Policy(fit.Thresholds, window, Response.Block, options.Name) { Tuning = JsonElement.Parse(tuning) };
    }

    private static string? FaultOf(PlanOptions options)
    {
        if (options.FalseAlarmRate < PlanSettings.SmallestBudget || options.FalseAlarmRate > PlanSettings.LargestBudget)
            return "FalseAlarmRate must be from 0.000001 to 0.5.";
        if (options.Hedge < 0 || options.Hedge >= PlanSettings.HedgeLimit)
            return "Hedge must be at least 0 and under 5.";
        if (options.FreeHits is < 0 or >= Limits.Slots)
            return $"FreeHits must be at least 0 and under {Limits.Slots}.";
        return options.DetectionCost <= 0 ? "DetectionCost must be positive." : null;
    }
}
