using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>
/// Gives one file's stamps their missing year and zone. Both can depend on the lines before, so it must see them in
/// order.
/// </summary>
/// <param name="zone">The zone of stamps that have no offset.</param>
/// <param name="firstYear">The year of the first yearless stamp, if the user gave it.</param>
/// <param name="fileDate">When the file was last written. No stamp can be much later.</param>
/// <param name="isLive">Whether lines are arriving now, so that each one's year follows from the date alone.</param>
internal sealed class LogClock(TimeZoneInfo zone, int? firstYear, Func<DateTimeOffset> fileDate, bool isLive = false)
{
    // In the repeated hour, a stamp further behind than this is the second pass and not a late line.
    private const long LatenessSeconds = 600;
    private const long Day = 86_400;

    // A yearless stamp further behind than this is in the next year.
    private const int MostMonthsLate = 6;

    private (long Day, long Midnight)? lastDay;
    private (long Minute, long Early, long Late)? lastOffsets;
    private int latestMonth;

    /// <summary>Whether a later stamp is known to be on 29 February.</summary>
    public bool HasLeapDay { get; init; }

    /// <summary>The year of the latest yearless stamp, or 0 if there was none.</summary>
    public int Year { get; private set; }

    /// <summary>The latest local stamp so far, in Unix seconds.</summary>
    public long Latest { get; set; }

    /// <summary>The first yearless stamp, in Unix seconds.</summary>
    public long? FirstYearless { get; private set; }

    public bool UsedZone => lastOffsets is not null;

    /// <summary>Unix seconds, or null for 29 February in a year that has none.</summary>
    public long? Resolve(in Stamp stamp)
    {
        var wall = stamp.WallSeconds;
        if (stamp.LacksYear)
        {
            if (isLive || lastDay?.Day != wall / Day)
            {
                var date = stamp.Wall;
                if (Stamp.Midnight(YearOf(date), date.Month, date.Day) is not { } midnight)
                    return null;
                lastDay = (wall / Day, midnight);
            }

            wall = lastDay!.Value.Midnight + (wall % Day);
            FirstYearless ??= wall;
        }

        return stamp.OffsetMinutes == Stamp.NoOffset ? FromLocal(wall) : wall - (stamp.OffsetMinutes * 60L);
    }

    private int YearOf(DateTime date)
    {
        if (Year == 0 || (isLive && firstYear is null))
        {
            // Two days allow for any zone. A log with 29 February can only be from a leap year.
            var limit = fileDate().UtcDateTime.AddDays(2);
            var isLaterInYear = (date.Month, date.Day).CompareTo((limit.Month, limit.Day)) > 0;
            var year = firstYear ?? (isLaterInYear ? limit.Year - 1 : limit.Year);
            var hasLeapDay = HasLeapDay || date is { Month: 2, Day: 29 };
            while (firstYear is null && hasLeapDay && !DateTime.IsLeapYear(date.Month > 2 ? year + 1 : year))
                year--;
            Year = year;
            latestMonth = date.Month;
        }
        else if (latestMonth == 1 && date.Month == 12)
        {
            // A late line from before New Year.
            return Year - 1;
        }
        else if (latestMonth - date.Month > MostMonthsLate)
        {
            Year++;
            latestMonth = date.Month;
        }

        latestMonth = Math.Max(latestMonth, date.Month);
        return Year;
    }

    private long FromLocal(long wall)
    {
        if (lastOffsets?.Minute != wall / 60)
        {
            // An offset is possible if the instant that it gives has that offset. In the skipped hour neither is.
            var before = OffsetAt(wall - Day);
            var after = OffsetAt(wall + Day);
            var fitsBefore = OffsetAt(wall - before) == before;
            var fitsAfter = OffsetAt(wall - after) == after;
            var firstPass = fitsAfter && !fitsBefore ? after : before;
            var secondPass = fitsAfter ? after : before;
            lastOffsets = (wall / 60, firstPass, secondPass);
        }

        var (_, early, late) = lastOffsets!.Value;
        var isSecondPass = wall - early < Latest - LatenessSeconds && wall - late > Latest - Day;
        var time = wall - (isSecondPass ? late : early);

        // One wild date must not decide the repeated hours that follow it.
        Latest = time > Latest - Day ? Math.Max(Latest, time) : time;
        return time;
    }

    private long OffsetAt(long time) => (long)zone.GetUtcOffset(DateTimeOffset.FromUnixTimeSeconds(time)).TotalSeconds;
}
