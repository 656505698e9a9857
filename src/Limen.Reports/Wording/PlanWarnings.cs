using Limen.Analysis.Counts;
using Limen.Analysis.Planning;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>What to look at before deploying a plan, each with the flag that deals with it.</summary>
/// <param name="plan">The plan.</param>
/// <param name="sourceField">The field that names a source.</param>
/// <param name="choseWindow">Whether the window was left to Limen.</param>
/// <param name="countsEveryEvent">Whether neither the format nor a test tells failures from other events.</param>
internal sealed class PlanWarnings(Plan plan, string sourceField, bool choseWindow, bool countsEveryEvent)
{
    private const double ManyAssets = 0.25;
    private const double NotableCut = 0.1;

    private readonly Census census = plan.Census;

    /// <summary>Whether <c>--ordinary</c> was given.</summary>
    public bool NamesOrdinary { get; init; }

    /// <summary>Whether <c>--hostile</c> was given.</summary>
    public bool NamesHostile { get; init; }

    /// <summary>Whether <c>--ipv4-prefix</c> was given.</summary>
    public bool GroupsNetworks { get; init; }

    /// <summary>Whether the log's format would do for <c>--sparing</c>.</summary>
    public bool CouldRemember { get; init; }

    /// <summary>The text of <c>--weight</c>, if it was given.</summary>
    public string? Weight { get; init; }

    /// <summary>Reasons to doubt the plan.</summary>
    public List<string> Doubts =>
        [
            .. new[]
            {
                ShortLog(),
                IdleTest(),
                HiddenClients() ?? DataWarnings.Proxy(census, plan.Origins),
                HeavyGroup() ?? HeavySource() ?? ManyFailures(),
                EveryEventFails(),
            }.OfType<string>(),
            .. DataWarnings.For(plan.Fitted, verb: "plan"),
        ];

    /// <summary>Ways to get more from it.</summary>
    public List<string> Hints =>
        [.. new[] { Remember(), Units(), Assets(), GroupsNetworks ? Grouped() : Networks() }.OfType<string>()];

    public List<string> All => [.. Doubts, .. Hints];

    private string? HiddenClients() => census.IsLogins ? DataWarnings.HiddenClients(census) : null;

    private string? ShortLog()
    {
        var isShortened = choseWindow && census.WindowSeconds < Windows.Day;
        if (Windows.FitsTwice(census.WindowSeconds, census.SpanSeconds) && !isShortened)
            return null;
        var span = Duration(census.SpanSeconds / (double)Windows.Day);
        return choseWindow
            ? $"The log spans only {span}, so the window is {Window(census.WindowSeconds)} and not a day, "
                + "which leaves an attacker far more. Plan again when you have two days of log."
            : $"The log spans only {span}, under twice the --window, so its counts are too low and so is the limit. "
                + "Use a longer log.";
    }

    private string? IdleTest()
    {
        const string Remedy = "Check the values with `limen inspect`; they are compared as logged, and case matters.";
        if (NamesOrdinary && census.Ordinary.Count == 0)
            return $"No source is ordinary under --ordinary. {Remedy}";
        return NamesHostile && !census.HasHostile ? $"No event passes --hostile. {Remedy}" : null;
    }

    private string? HeavyGroup()
    {
        if (plan.HeavyGroup is not { Sources.Count: > 1 } group)
            return null;
        var names = string.Join(", ", group.Sources.Select(source => Name(source.Source)));
        return $"{group.Sources.Count} {Terms.Of(census).Ordinary}s raise the fixed limit from "
            + $"{Count(group.LimitWithout)} to {Count(plan.Fit.Fixed.Threshold)}: {names}. Give --ignore for those "
            + $"that are yours, and for the rest --hostile {SafeText.ShellWord($"{sourceField}=ADDRESS,ADDRESS")}.";
    }

    private string? HeavySource()
    {
        if (plan.HeavySource is not { Source: var source } heavy)
            return null;
        var limit = plan.Fit.Fixed.Threshold;
        var effect = heavy.LimitWithout == limit
            ? $"Without it the fixed limit would still be {Count(limit)}."
            : $"Without it the fixed limit would be {Count(heavy.LimitWithout)}, not {Count(limit)}.";

        var isNetwork = source.Source.Contains('/', StringComparison.Ordinal)
            && census.Sources.AddressOf(source.Number) is not null;
        if (isNetwork && census.IsLogins)
        {
            return $"{Name(source.Source)} has a real user, and failed {Count(source.MostHits)} times in one window: "
                + "guessers may share that network. "
                + $"{effect} Give --ignore with your user's own address, which also keeps it out of any ban.";
        }

        // A network's name equals no logged address.
        var value = source.Source.AsSpan().ContainsAny("/,") ? "ADDRESS" : Name(source.Source);
        var hostile = $"--hostile {SafeText.ShellWord($"{sourceField}={value}")}";
        return census.IsLogins
            ? $"{Name(source.Source)} logged in, but also failed {Count(source.MostHits)} times in one "
                + $"{(census.WindowSeconds == Windows.Day ? "day" : "window")}: it may be a guesser who got in. "
                + $"{effect} If it is one, give {hostile}."
            : $"{Name(source.Source)} alone takes {Percent(heavy.ShareOfBudget, 2)} of the false-alarm budget. "
                + $"{effect} Give --ignore if it is yours, or else {hostile}.";
    }

    private string? ManyFailures() =>
        census.IsLogins && plan.Fit.Fixed.Threshold > Plan.SuspectFactor * plan.AssumedLimit
            ? "Sources that log in also fail unusually often, "
                + $"which raises the fixed limit from {Count(plan.AssumedLimit)} to {Count(plan.Fit.Fixed.Threshold)}. "
                + "Look at the sources that are flagged most, and mark any guessers with --hostile."
            : null;

    private string? EveryEventFails() =>
        census.IsLogins && countsEveryEvent
            ? "Every event counts as a failed login. If the log has other events too, pick the failures with --hit."
            : null;

    private string? Remember() =>
        CouldRemember ? "For logins, --sparing stops more guesses, and lets a real user back in sooner." : null;

    private string? Units() =>
        Weight is null
            ? null
            : $"Hits here are units of {Name(Weight)}. "
                + "The event that reaches the limit gets through whole, on top of these figures.";

    private string? Assets() =>
        census.AssetHits > ManyAssets * plan.Origins.Hits
            ? $"Static files are {Percent((double)census.AssetHits / plan.Origins.Hits, 2)} of the hits. "
                + "Count only the rest with --hit asset=no."
            : null;

    private string? Grouped() =>
        plan.Replay.Current is null
            ? null
            : "Today's rule is replayed on whole networks too. "
                + "If it counts single addresses, as fail2ban does, it stops less than is shown.";

    private string? Networks()
    {
        var isWorthGrouping = plan.CutByNetworks >= NotableCut;
        if (!isWorthGrouping)
            return null;
        var caution = plan.UserAmongOthers is { } user
            ? $", and {Name(user)} shares one with them: first give --ignore for such users"
            : "";
        return $"The attackers crowd into few networks: --ipv4-prefix {Plan.NetworkPrefix} would stop about "
            + $"{Percent(plan.CutByNetworks, 2)} of the {Terms.Of(census).OthersHits} that still get through. "
            + $"A flag then covers the whole network{caution}.";
    }

    private static string Name(string source) => SafeText.Shortened(source, 60);
}
