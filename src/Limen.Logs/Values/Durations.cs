using System.Globalization;
using System.Text.RegularExpressions;

namespace Limen.Logs.Values;

internal static partial class Durations
{
    public static long Seconds(string flag, string text)
    {
        var match = Duration().Match(text);
        var unit = match.Groups[2].Value switch
        {
            "s" => 1,
            "m" => 60,
            "h" => 3600,
            _ => 86_400,
        };
        var seconds = match.Success ? long.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture) * unit : 0;
        return seconds is >= 1 and <= Policy.LongestWindowSeconds
            ? seconds
            : throw new InputException(
                $"{flag} '{text}' is not a duration from 1s to 366d. Write it like 30s, 10m, 1h or 1d.");
    }

    [GeneratedRegex(@"\A([0-9]{1,9})([smhd])\z")]
    private static partial Regex Duration();
}
