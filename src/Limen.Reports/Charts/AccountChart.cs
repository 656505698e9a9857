using Limen.Analysis.Watching;
using Limen.Reports.Wording;
using OxyPlot;
using OxyPlot.Series;

namespace Limen.Reports.Charts;

/// <summary>One account's days: its hits as bars, and its owner's logins as dots.</summary>
internal static class AccountChart
{
    private const int Height = 220;

    // A wild date in a log must not squeeze all other days into one.
    private const int MostDays = 366;

    /// <param name="name">That of its file, which must not come from the log.</param>
    /// <param name="title">Names the account.</param>
    /// <param name="account">The account.</param>
    /// <param name="period">That of the whole report, so that all accounts have the same days.</param>
    public static Chart Of(string name, string title, AccountActivity account, (long First, long Last) period)
    {
        var last = Windows.StartOf(period.Last, Windows.Day);
        var first = Math.Max(Windows.StartOf(period.First, Windows.Day), last - (MostDays * Windows.Day));
        var hits = account.HitsByDay.Where(day => day.Key >= first)
            .ToLookup(day => account.FlaggedDays.Contains(day.Key));
        var logins = account.LoginsByDay.Where(day => day.Key >= first).ToList();
        var isDense = last - first > 45 * Windows.Day;

        List<Series> series = [];
        if (hits[false].Any())
            series.Add(Plots.Bars("Hits", hits[false].Select(BarOf), Plots.Grey));
        if (hits[true].Any())
            series.Add(Plots.Bars("Targeted", hits[true].Select(BarOf), Plots.Orange));
        var dots = logins.Select(day => new DataPoint(PlaceOf(day.Key), day.Value));
        series.Add(Plots.Marks("Logins", dots, Plots.Blue, MarkerType.Circle, size: isDense ? 1.5 : 3));

        var top = Math.Max(4, account.HitsByDay.Values.Concat(account.LoginsByDay.Values).DefaultIfEmpty().Max());
        var model = Plots.Model(
            DayChart.DayAxis(first, last, leastRoom: 0.6),
            Plots.Linear("A day", 0, top * 1.1, isWhole: true),
            series);
        var caption = $"{Figures.Count(account.Logins, "login")} and {Figures.Count(account.Hits, "hit")}. "
            + (account.IsExposed ? "Bots try this name everywhere, so its hits single nobody out." : Flagged(account));
        return Chart.Draw(name, title, caption, model, Height, Chart.PhoneWidth);

        double PlaceOf(long day) => (double)(day - first) / Windows.Day;

        RectangleBarItem BarOf(KeyValuePair<long, long> day) =>
            new(PlaceOf(day.Key) - 0.4, 0, PlaceOf(day.Key) + 0.4, day.Value);
    }

    private static string Flagged(AccountActivity account) =>
        account.FlaggedDays.Count == 0
            ? "No day had more hits than chance would bring."
            : $"{Figures.Count(account.FlaggedDays.Count, "day")} had more hits than chance would bring.";
}
