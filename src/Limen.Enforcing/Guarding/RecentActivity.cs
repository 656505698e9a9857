namespace Limen.Enforcing.Guarding;

/// <summary>One UTC day's totals, by the events' own times.</summary>
internal readonly record struct DayTotals(long Day, long Failures, long Logins, long Bans);

/// <summary>What <c>status</c> shows of the recent past. The state keeps it, since a trial outlasts restarts.</summary>
internal sealed class RecentActivity
{
    private const int MostLoginsKept = 20;

    public DayTotals LatestDay { get; set; }

    /// <summary>The latest of each source, oldest first.</summary>
    public List<LoginDuringBan> LoginsDuringBans { get; } = [];

    public DayTotals On(long time)
    {
        var day = Windows.StartOf(time, Windows.Day);
        return day == LatestDay.Day ? LatestDay : new DayTotals(day, Failures: 0, Logins: 0, Bans: 0);
    }

    public void Add(long time, int failures = 0, int logins = 0, int bans = 0)
    {
        if (time < LatestDay.Day)
            return;
        var day = On(time);
        LatestDay = new DayTotals(day.Day, day.Failures + failures, day.Logins + logins, day.Bans + bans);
    }

    public void Add(LoginDuringBan login)
    {
        LoginsDuringBans.RemoveAll(earlier => earlier.Source == login.Source);
        LoginsDuringBans.Add(login);
        if (LoginsDuringBans.Count > MostLoginsKept)
            LoginsDuringBans.RemoveAt(0);
    }
}
