using System.Globalization;
using System.Numerics;
using Limen.Analysis.Statistics;

namespace Limen.Reports.Wording;

/// <summary>Numbers and times for people, the same in every locale.</summary>
internal static class Figures
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    public static string Count(long count) => count.ToString("N0", Invariant);

    public static string Count(long count, string noun) => $"{Count(count)} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>At least this many significant digits, with no trailing zeros.</summary>
    public static string Number(double number, int digits = 4)
    {
        var size = Math.Abs(number);
        if (size == 0)
            return "0";
        if (size is < 0.99e-4 or >= 1e15)
            return number.ToString("0.##e0", Invariant);
        return number.ToString(
            "#,0." + new string('#', Math.Max(0, digits - 1 - (int)Math.Floor(Math.Log10(size)))),
            Invariant);
    }

    /// <summary>Six significant digits that are no less than a positive number, as a flag takes them.</summary>
    public static string RoundedUp(double number)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10(number)) - 5);
        return (Math.Ceiling(number / unit * (1 - 1e-14)) * unit).ToString("G6", Invariant);
    }

    /// <summary>A fraction as it is, unless it would not fit on a line.</summary>
    public static string Value<T>(T number)
        where T : struct, INumber<T>
    {
        if (number is not Rational exact)
            return Number(Arithmetic<T>.ToDouble(number), 5);
        if (exact.Numerator.GetBitLength() + exact.Denominator.GetBitLength() <= 130)
            return exact.ToString();
        return "≈" + Number((double)exact, 8);
    }

    public static string Percent(double share, int digits = 3) => Number(100 * share, digits) + "%";

    /// <summary>An expected number of flags. Any chance at all shows, without a row of zeros.</summary>
    public static string Flags(double flags) =>
        flags is > 1e-9 and < 0.01 ? "under 0.01" : Number(Math.Round(flags, 2), 2);

    /// <summary>A number of hits, which may be a mean, or without end.</summary>
    public static string Amount(double hits) => double.IsInfinity(hits) ? "unlimited" : Number(hits, 3);

    public static string Interval(Estimate rate) => $"{Percent(rate.Low)} to {Percent(rate.High)}";

    /// <summary>As <c>--window</c> takes it.</summary>
    public static string Window(long seconds)
    {
        if (seconds % 86_400 == 0)
            return $"{seconds / 86_400}d";
        if (seconds % 3600 == 0)
            return $"{seconds / 3600}h";
        return seconds % 60 == 0 ? $"{seconds / 60}m" : $"{seconds}s";
    }

    public static string Duration(double days)
    {
        if (days >= 2)
            return $"{Number(days, 2)} days";
        var minutes = days * 1440;
        if (minutes >= 120)
            return $"{Number(minutes / 60, 2)} hours";
        return minutes >= 2 ? $"{Number(minutes, 2)} minutes" : Count((long)Math.Round(minutes * 60), "second");
    }

    public static string Time(long unixSeconds) =>
        DateTime.UnixEpoch.AddSeconds(unixSeconds).ToString("s", Invariant) + "Z";

    /// <summary>For a sentence, as in "2026-03-04 17:05 UTC".</summary>
    public static string Minute(long unixSeconds) => $"{Date(unixSeconds)} {TimeOfDay(unixSeconds)} UTC";

    public static string Date(long unixSeconds) => Time(unixSeconds)[..10];

    public static string TimeOfDay(long unixSeconds) => Time(unixSeconds)[11..16];

    /// <summary>"ten minutes", "an hour", "a day" or "30 days".</summary>
    public static string Length(long seconds) =>
        seconds switch
        {
            600 => "ten minutes",
            3600 => "an hour",
            Windows.Day => "a day",
            7 * Windows.Day => "a week",
            _ when seconds % Windows.Day == 0 => Count(seconds / Windows.Day, "day"),
            _ => Window(seconds),
        };

    /// <summary>A span of time to the nearest unit that suits it, such as "5 hours".</summary>
    public static string Span(TimeSpan span)
    {
        if (span.TotalHours >= 47.5)
            return Count((long)Math.Round(span.TotalDays), "day");
        if (span.TotalMinutes >= 90)
            return Count((long)Math.Round(span.TotalHours), "hour");
        return span.TotalSeconds >= 90
            ? Count((long)Math.Round(span.TotalMinutes), "minute")
            : Count(Math.Max(0, (long)span.TotalSeconds), "second");
    }

    public static string Wait(long seconds) => seconds == 0 ? "none" : Span(TimeSpan.FromSeconds(seconds));

    public static string Name(this BanReason reason) => reason == BanReason.Bait ? "bait" : "limit";

    public static string? Name(this EquilibriumForm? form) =>
        form switch
        {
            EquilibriumForm.TypeI => "I",
            EquilibriumForm.TypeII => "II",
            EquilibriumForm.Both => "I-II",
            _ => null,
        };
}
