namespace Limen.Logs.Values;

/// <summary>What a date such as 03/04/2024 says about the order of day and month.</summary>
internal enum DateOrder : byte
{
    /// <summary>Nothing: the year or a month's name settles it, or both readings agree.</summary>
    Unknown,
    DayFirst,
    MonthFirst,

    /// <summary>Both readings exist. The stamp holds the one with the month first.</summary>
    Either,
}

/// <summary>
/// A time as one line gives it. What it lacks is filled in later, in file order, by the file's clock.
/// </summary>
/// <param name="WallSeconds">The date and time as if they were UTC, in Unix seconds.</param>
/// <param name="OffsetMinutes">The offset from UTC, or <see cref="NoOffset"/>.</param>
/// <param name="LacksYear">If so, the wall time is in <see cref="PlaceholderYear"/>.</param>
/// <param name="Order">The evidence for the order of day and month.</param>
internal readonly record struct Stamp(
    long WallSeconds,
    short OffsetMinutes,
    bool LacksYear = false,
    DateOrder Order = DateOrder.Unknown)
{
    public const short NoOffset = short.MinValue;

    /// <summary>A leap year, so that every date exists in it.</summary>
    public const int PlaceholderYear = 2000;

    /// <summary>1990. An earlier time is more likely a duration, or seconds since a capture began.</summary>
    public const long EarliestPlausible = 631_152_000;

    public const int FirstYear = 1970;
    public const int LastYear = 9000;

    public DateTime Wall => DateTime.UnixEpoch.AddSeconds(WallSeconds);

    /// <summary>Unix seconds at the start of a date, or null if there is no such date.</summary>
    public static long? Midnight(int year, int month, int day)
    {
        const long DayNumberOfEpoch = 719_162;

        var monthExists = year is >= FirstYear and <= LastYear && month is >= 1 and <= 12;
        if (!monthExists || day < 1 || day > DateTime.DaysInMonth(year, month))
            return null;

        var daysSinceEpoch = new DateOnly(year, month, day).DayNumber - DayNumberOfEpoch;
        return daysSinceEpoch * 86_400;
    }

    public Stamp WithDayAndMonthSwapped() =>
        this with
        {
            WallSeconds = Midnight(Wall.Year, Wall.Day, Wall.Month)!.Value + (WallSeconds % 86_400),
        };
}
