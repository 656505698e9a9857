using Limen.Analysis.Logins;
using Limen.Analysis.Replaying;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>What a limit that remembers did to a log, in an operator's words.</summary>
internal sealed class LoginReplayWording(LoginReplay replay)
{
    private const int LongestName = 39;

    private readonly LoginTotals today = replay.UnderCurrent;
    private readonly LoginTotals limen = replay.UnderPolicy;

    public string Today => Terms.Today(replay.Current);

    public string Memory => Length(replay.Policy.WindowSeconds);

    /// <summary>The limit itself.</summary>
    public string Rule => new RuleWording(replay.Policy).Rule;

    /// <summary>The price of sparing users. Null under policy 3.</summary>
    public string? GivesUp =>
        replay.Policy.Remember switch
        {
            { IsFailuresOnly: true } => "What it gives up: bots are only slowed, since no ban grows.",
            { IsSparing: true } => "What it gives up: a guesser who repeats one real name is only slowed.",
            _ => null,
        };

    /// <summary>Null unless most attempts seem to come through a proxy or a tunnel.</summary>
    public string? HiddenClients => DataWarnings.HiddenClients(replay.Log.Census);

    /// <summary>Null if the log has no guess.</summary>
    public string? Effect
    {
        get
        {
            if (today.Guesses == 0)
                return null;
            var stopped = (long)(Math.Round(today.Landed) - Math.Round(limen.Landed));
            return stopped > 0
                ? $"On this log, it stops {Count(stopped)} more {(stopped == 1 ? "guess" : "guesses")}."
                : "On this log, it stops no more guesses than today's rule.";
        }
    }

    public TextTable Comparison
    {
        get
        {
            string[][] rows =
            [
                [$"Guesses that reach the server, of {Count(today.Guesses)}", Whole(today.Landed), Whole(limen.Landed)],
                [$"Real logins refused, of {Count(today.Logins)}", Flags(today.Refused), Flags(limen.Refused)],
                ["Longest wait of a real user", Wait(today.LongestWaitSeconds), Wait(limen.LongestWaitSeconds)],
                .. MostGuesses(),
            ];

            // With no login in the log, "none refused" would be no comfort.
            var hidesUsers = replay.Policy.Remember!.IsFailuresOnly;
            return new TextTable(["", Today, "Limen"], hidesUsers ? [rows[0], .. rows[3..]] : rows);
        }
    }

    /// <summary>Most strangers get the highest threshold, so the range alone would mislead.</summary>
    public string Shares
    {
        get
        {
            const int MostListed = 5;
            var thresholds = replay.Policy.Thresholds;
            var shares = thresholds.Select(one => $"{Count(one.Value)} ({Share(one.Probability)})").ToList();
            if (shares.Count <= MostListed)
                return $"Limits, by share of sources: {string.Join(", ", shares)}.";
            return $"The limit is {Amount(thresholds.Mean())} on average, and at most {shares[^1]}.";

            static string Share(double share) => Percent(share < 0.005 ? share : Math.Round(share, 2), 1);
        }
    }

    public List<string> BreakIns => [.. replay.Log.BreakIns.Select(Describe)];

    /// <summary>Null if Limen would refuse no real login.</summary>
    public string? FirstRefusal
    {
        get
        {
            if (limen.RefusedLogins.MaxBy(login => login.Chance) is not { } login)
                return null;
            var verb = login.Chance > 0.995 ? "would" : "might";
            return $"Limen {verb} refuse {NameOf(login.Source)} at {Time(login.Time)}, after {login.Cause.Label()}.";
        }
    }

    /// <summary>The guesses that Limen stopped, by why and for how long their source was banned.</summary>
    public TextTable Stopped
    {
        get
        {
            var lengths = replay.Policy.Remember!.BanSeconds.Distinct().ToList();
            BanCause[] causes = replay.Policy.Remember switch
            {
                { IsFailuresOnly: true } => [BanCause.Burst, BanCause.Spraying],
                { IsSparing: true } => [BanCause.Bait, BanCause.CommonName, BanCause.ManyNames, BanCause.SameNames],
                _ => [BanCause.Bait, BanCause.Limit],
            };
            return new TextTable(
                ["Ban", .. lengths.Select(seconds => Terms.Capitalized(Length(seconds))), "In all"],
                [.. causes.Select(Row)]);

            string[] Row(BanCause cause)
            {
                var guesses = lengths.ConvertAll(seconds => limen.Stopped.GetValueOrDefault((cause, seconds)));
                return [$"After {cause.Label()}", .. guesses.Select(Whole), Whole(guesses.Sum())];
            }
        }
    }

    public TextTable Refusals(LoginTotals totals) =>
        new(
            ["Time", "Source", "Account", "After", "Ban left", "Chance"],
            [
                .. totals.RefusedLogins.Select(login => new[]
                {
                    Time(login.Time),
                    NameOf(login.Source),
                    SafeText.Shortened(replay.Log.NameOfAccount(login.Account) ?? "", LongestName),
                    login.Cause.Label(),
                    Wait(login.SecondsLeft),
                    Percent(login.Chance, 2),
                }),
            ],
            TextColumns: 4);

    private static string Whole(double guesses) => Count((long)Math.Round(guesses));

    private static string Describe(BreakIn breakIn)
    {
        var account = breakIn.Account is { } name ? $" as {SafeText.Shortened(name, LongestName)}" : "";
        return $"Possible break-in: {SafeText.Shortened(breakIn.Source, LongestName)} logged in{account} at "
            + $"{Time(breakIn.Time)}, after {Count(breakIn.Failures)} failures.";
    }

    private string[][] MostGuesses()
    {
        var days = (double)replay.Policy.WindowSeconds / Windows.Day;
        var daily = replay.Current?.DailyHits ?? DailyHits.Unlimited;
        var mostToday = Amount(Math.Round(days * Math.Max(daily.Careful, daily.Careless)));
        var label = $"Most guesses per address in {Memory}";
        if (!replay.Policy.Remember!.IsSparing)
        {
            var most = GuessBounds.AtAnyNames(replay.Policy);
            return [[label, mostToday, most is null ? "not bounded" : Count(most.Value)]];
        }

        return
        [
            [$"{label}, at new names", mostToday, Count(GuessBounds.AtNewNames(replay.Policy))],
            ["The same, at one repeated name", mostToday, Count(GuessBounds.AtOneName(replay.Policy))],
        ];
    }

    private string NameOf(int source) => SafeText.Shortened(replay.Log.Census.Sources.NameOf(source), LongestName);
}
