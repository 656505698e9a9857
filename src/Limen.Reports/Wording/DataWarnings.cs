using Limen.Analysis.Counts;
using Limen.Analysis.Planning;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>The ways in which a log can be too poor for its predictions, each with its remedy.</summary>
internal static class DataWarnings
{
    private const int FewestAlarmsToLearnFrom = 10;

    /// <summary>The verb is the command to run again.</summary>
    public static IEnumerable<string> For(FittedPolicy fitted, string verb)
    {
        var fit = fitted.Fit;
        var aim = fit.Objective.Budget is { } budget ? (double)budget : fit.FalseAlarmRate;

        // Assumed users stand in for the data that a login log lacks, and the output says so.
        var isScarce =
            aim > 0 && aim * fitted.Observations < FewestAlarmsToLearnFrom && !fit.Assumptions.Model.AssumesLogins;
        if (isScarce)
        {
            yield return $"There is too little data for a false-alarm rate of {Percent(aim)}: "
                + $"{Count(fitted.Observations!.Value, "observation")}, "
                + $"where about {Number(Math.Ceiling(FewestAlarmsToLearnFrom / aim), 2)} are needed. "
                + "Use a longer log, or expect the real rate to differ.";
        }

        if (fitted.Backtest is { } test && !test.Policy.HeldOut.Contains(test.Budget) && IsSurprise(test, fit))
        {
            var maybeSlots = fit.ShareAboveSlots > 0 && fit.Assumptions.Slots is not null;
            yield return $"The budget of {Percent(test.Budget)} is outside the backtest's interval, "
                + $"{Interval(test.Policy.HeldOut)}: "
                + (maybeSlots ? "--slots is too low, or " : "")
                + "later traffic differed from earlier traffic. "
                + $"Expect {(test.Budget < test.Policy.HeldOut.Low ? "more" : "fewer")} false alarms than predicted, "
                + $"and {verb} on a longer or more recent log.";
        }

        if (fitted.Census is { } census && census.LongestGapDays > Math.Max(2, census.Days / 2))
        {
            yield return $"The log has no event for {Duration(census.LongestGapDays)} of its span, "
                + "so false alarms per day are understated. Look for a wrong date with `limen count --by-source`.";
        }
    }

    /// <summary>For a log of logins. Null unless most attempts come from loopback or one private address.</summary>
    public static string? HiddenClients(Census census)
    {
        if (census.IsOfMiddleware || Analysis.Counts.HiddenClients.In(census) is not { } hidden)
            return null;

        const string Remedy =
            "Have it pass on each client's address, as with the PROXY protocol, or protect its own log";
        var lead = $"{Percent(hidden.Share, 2)} of attempts come from";
        return hidden.PrivateSource is { } source
            ? $"{lead} {source}. If that is a proxy or a tunnel, it hides the clients, and one ban shuts out all of "
                + $"them. {Remedy}. Until then, spare it with --ignore {source}."
            : $"{lead} this host itself (loopback), which is never banned. A proxy or a tunnel hides the clients, "
                + $"so no guesser behind it is stopped. {Remedy}.";
    }

    /// <summary>Null unless most hits seem to come through a proxy.</summary>
    public static string? Proxy(Census census, HitOrigins origins)
    {
        var remedy = "If that is a proxy, a flag would cut off everyone behind it: "
            + (census.IsOfMiddleware ? "call UseForwardedHeaders, and record anew." : $"{Terms.ProxyRemedy}.");
        if (2 * origins.PrivateHits > origins.Hits)
        {
            return $"{Percent((double)origins.PrivateHits / origins.Hits, 2)} of hits come from private addresses. "
                + remedy;
        }

        // A proxy carries real users too. One busy guesser is just a guesser.
        var isGuesser = census.IsLogins && census.Ordinary.Count > 0 && !origins.IsBusiestOrdinary;
        return 2 * origins.BusiestHits > origins.Hits && !isGuesser
            ? $"{Percent((double)origins.BusiestHits / origins.Hits, 2)} of hits come from "
                + $"{SafeText.Shortened(origins.BusiestSource, 60)}. {remedy}"
            : null;
    }

    // A hedged policy need not use up its budget.
    private static bool IsSurprise(Backtest test, Fit fit) =>
        !fit.Objective.IsHedged || test.Budget < test.Policy.HeldOut.Low;
}
