namespace Limen;

/// <summary>
/// The paper's game for accounts. The spammers' distribution is that of the private accounts' past days, and the budget
/// is one false finding a month for all of them together.
/// </summary>
internal static class WatchThresholds
{
    /// <summary>No threshold is higher, so that an attack cannot train its own.</summary>
    public const int Highest = 20;

    public const long PastSeconds = PastDays * Windows.Day;

    private const int PastDays = 30;

    /// <summary>The random threshold of a day, for a running service.</summary>
    public static Distribution<double> Random(IReadOnlyList<AccountRecord> privateAccounts, long dayStart)
    {
        var background = Background(privateAccounts, dayStart);
        var planned = new Fit(background, SettingsFor(privateAccounts.Count).AssumptionsFor(background)).Thresholds;
        var capped = new DistributionBuilder<double>(planned.Values.Length);
        foreach (var threshold in planned.Values)
            capped.Add(Math.Min(threshold, Highest), planned.ProbabilityOf(threshold));
        return capped.Build();
    }

    /// <summary>The fixed one of the same budget. Over a finished log there is nobody to keep a secret from.</summary>
    public static Distribution<double> Fixed(IReadOnlyList<AccountRecord> privateAccounts, long dayStart)
    {
        var limit = SettingsFor(privateAccounts.Count).FixedLimitFor(Background(privateAccounts, dayStart));
        return Distribution<double>.Certain(Math.Min(limit, Highest));
    }

    /// <summary>The hits of each past day on which an account was in use, unless that day was flagged.</summary>
    private static List<Bin> Background(IReadOnlyList<AccountRecord> accounts, long dayStart)
    {
        var counter = new HistogramCounter();
        foreach (var account in accounts)
        {
            var first = Math.Max(dayStart - PastSeconds, Windows.StartOf(account.InUseSince, Windows.Day));
            for (var start = first; start < dayStart; start += Windows.Day)
            {
                var day = account.DayOf(start);
                if (day is not { IsFlagged: true })
                    counter.Add(day?.Hits ?? 0);
            }
        }

        return counter.ToBins();
    }

    private static PlanSettings SettingsFor(int accounts)
    {
        var budget = new Rational(1, PastDays * (long)Math.Max(1, accounts));
        return new PlanSettings
        {
            Budget = budget < PlanSettings.SmallestBudget ? PlanSettings.SmallestBudget : budget,
            FreeHits = AccountWatch.FreeHits,
            IsLogins = true,
        };
    }
}
