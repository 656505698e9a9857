using System.Text;

namespace Limen.Logs.Values;

/// <summary>Names of months, English weekdays and zones, in any letter case.</summary>
internal static class DateWords
{
    private static readonly string[] Months =
    [
        "January",
        "February",
        "March",
        "April",
        "May",
        "June",
        "July",
        "August",
        "September",
        "October",
        "November",
        "December",
    ];

    private static readonly string[] Weekdays =
    [
        "Monday",
        "Tuesday",
        "Wednesday",
        "Thursday",
        "Friday",
        "Saturday",
        "Sunday",
    ];

    // CST, IST and BST each name several zones, so they are left out and their lines are reported.
    private static readonly (string Name, short Hours)[] Zones =
    [
        ("Z", 0),
        ("UTC", 0),
        ("GMT", 0),
        ("UT", 0),
        ("WET", 0),
        ("WEST", 1),
        ("CET", 1),
        ("CEST", 2),
        ("EET", 2),
        ("EEST", 3),
        ("MSK", 3),
        ("JST", 9),
        ("KST", 9),
        ("EST", -5),
        ("EDT", -4),
        ("CDT", -5),
        ("MST", -7),
        ("MDT", -6),
        ("PST", -8),
        ("PDT", -7),
    ];

    /// <summary>1 to 12, or 0 for any other word.</summary>
    public static int Month(ReadOnlySpan<byte> word) =>
        IndexOf(Months, word) is >= 0 and var english ? english + 1 : MonthNames.Find(word);

    public static bool IsWeekday(ReadOnlySpan<byte> word) => IndexOf(Weekdays, word) >= 0;

    public static short ZoneOffset(ReadOnlySpan<byte> word)
    {
        foreach (var (name, hours) in Zones)
        {
            if (Ascii.EqualsIgnoreCase(word, name))
                return (short)(hours * 60);
        }

        return Stamp.NoOffset;
    }

    private static int IndexOf(string[] names, ReadOnlySpan<byte> word)
    {
        if (word.Length < 3)
            return -1;
        for (var index = 0; index < names.Length; index++)
        {
            var name = names[index];
            if ((word[2] | 0x20) == name[2]
                && word.Length <= name.Length
                && Ascii.EqualsIgnoreCase(word, name.AsSpan(0, word.Length)))
            {
                return index;
            }
        }

        return -1;
    }
}
