using System.Globalization;
using System.Text.RegularExpressions;
using Limen.Analysis.Replaying;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Formats;

namespace Limen.Enforcing.Setup;

/// <summary>
/// The settings of fail2ban's jails, from its files. Its own client cannot tell them on a host where one jail's log is
/// missing, as on a stock Debian 12.
/// </summary>
internal sealed partial class Fail2banJails(Machine machine)
{
    private const string Defaults = "DEFAULT";
    private const int DeepestReference = 10;

    private Dictionary<string, Dictionary<string, string>> Sections => field ??= ReadSections();

    /// <summary>As that section itself has it.</summary>
    public string? Own(string section, string name) => Sections.GetValueOrDefault(section)?.GetValueOrDefault(name);

    /// <summary>The enabled jails that watch the same logins as a format.</summary>
    public List<string> EnabledFor(LogFormat? format) =>
    [
        .. Sections.Keys
            .Where(jail => format?.Service?.Jails.Any(stem => jail.StartsWith(stem, StringComparison.Ordinal)) == true)
            .Where(jail => Value(jail, "enabled")?.ToUpperInvariant() is "TRUE" or "YES" or "ON" or "1"),
    ];

    /// <summary>The entries of <c>ignoreip</c> for these jails, or with none, for all.</summary>
    public List<string> Ignored(IEnumerable<string> jails) =>
    [
        .. jails.DefaultIfEmpty(Defaults)
            .SelectMany(jail => (Value(jail, "ignoreip") ?? "").Split([' ', '\t', '\n', ',', ';']))
            .Where(entry => entry.Length > 0)
            .Distinct(),
    ];

    /// <summary>An entry of <c>ignoreip</c> for the allow list: none for loopback, null if it is unusable.</summary>
    public static string[]? AsAllowed(string entry)
    {
        // fail2ban also takes a mask in place of a prefix.
        if (entry.Split('/') is [var address, var text] && text.Contains('.', StringComparison.Ordinal))
        {
            var mask = Addresses.ParseNetwork(text)?.BaseAddress.GetAddressBytes() ?? [];
            entry = $"{address}/{mask.Sum(part => byte.PopCount(part))}";
        }

        if (entry == "localhost")
            return [];
        if (Addresses.ParseNetwork(entry) is not { } network)
            return AllowList.IsHostName(entry) ? [entry] : null;
        if (network.PrefixLength == 0)
            return null;
        return Addresses.IsLoopback(Addresses.Bits(network.BaseAddress)) ? [] : [NetworkText.Of(network)];
    }

    /// <summary>Null if one of its settings cannot be made out.</summary>
    public Fail2banRule? RuleOf(string jail)
    {
        var hasCount = int.TryParse(Value(jail, "maxretry"), CultureInfo.InvariantCulture, out var retries);
        var window = Seconds(Value(jail, "findtime"));
        var ban = Value(jail, "bantime") is ['-', ..] ? Policy.LongestWindowSeconds : Seconds(Value(jail, "bantime"));
        return hasCount && retries > 0 && window > 0 && ban > 0 ? new Fail2banRule(retries, window, ban) : null;
    }

    /// <summary>The settings that make a jail stricter than its three numbers say.</summary>
    public IEnumerable<string> UnmodelledIn(string jail)
    {
        if (Value(jail, "bantime.increment")?.ToUpperInvariant() is "TRUE" or "YES" or "ON" or "1")
            yield return "bantime.increment";
        if (Value(jail, "mode") is { } mode and not ("normal" or "more"))
            yield return $"mode = {mode}";
    }

    /// <summary>A time such as <c>600</c>, <c>10m</c> or <c>1d 12h</c>, or 0 if it is none.</summary>
    private static long Seconds(string? text)
    {
        var match = Time().Match(text ?? "");
        var parts = match.Groups["count"].Captures.Zip(match.Groups["unit"].Captures, (count, unit) =>
            double.Parse(count.Value, CultureInfo.InvariantCulture) * SecondsOf(unit.Value.ToLowerInvariant()));
        var sum = parts.Sum();
        return sum >= 1 ? (long)Math.Min(sum, Policy.LongestWindowSeconds) : 0;
    }

    private static double SecondsOf(string unit) =>
        unit switch
        {
            "" or ['s', ..] => 1,
            ['m', 'o', ..] => 365.25 * Windows.Day / 12,
            ['m', ..] => 60,
            ['h', ..] => 3600,
            ['d', ..] => Windows.Day,
            ['w', ..] => 7 * Windows.Day,
            ['y', ..] => 365.25 * Windows.Day,
            _ => double.NaN,
        };

    /// <summary>With the defaults, and with each <c>%(name)s</c> filled in.</summary>
    private string? Value(string section, string name, int depth = 0)
    {
        var text = name.Split('/') is [var from, var key]
            ? Own(from is "default" or "known" ? Defaults : from, key)
            : Own(section, name) ?? Own(Defaults, name);
        return text is null || depth > DeepestReference
            ? null
            : Reference().Replace(text, match => Value(section, match.Groups[1].Value, depth + 1) ?? "");
    }

    /// <summary>The last value wins, in the order in which fail2ban reads its files.</summary>
    private Dictionary<string, Dictionary<string, string>> ReadSections()
    {
        var sections = new Dictionary<string, Dictionary<string, string>>();
        foreach (var file in FilesEnding(".conf").Concat(FilesEnding(".local")))
        {
            Dictionary<string, string> section = [];
            string? key = null;
            foreach (var whole in File.ReadLines(file).Where(line => !IsBlankOrComment(line)))
            {
                var line = InlineComment().Replace(whole, "");
                if (char.IsWhiteSpace(whole[0]) && key is not null)
                {
                    section[key] += $"\n{line.Trim()}";
                }
                else if (line.Trim() is ['[', .. var name, ']'])
                {
                    sections.TryAdd(name, []);
                    (section, key) = (sections[name], null);
                }
                else if (line.Split(['=', ':'], 2, StringSplitOptions.TrimEntries) is [var given, var value])
                {
                    key = given.ToLowerInvariant();
                    var earlier = section.GetValueOrDefault(key) ?? $"%(default/{key})s";
                    section[key] = value.Replace($"%(known/{key})s", earlier, StringComparison.Ordinal);
                }
            }
        }

        return sections;

        static bool IsBlankOrComment(string line) => line.TrimStart() is [] or ['#' or ';', ..];
    }

    private IEnumerable<string> FilesEnding(string extension)
    {
        var folder = machine.PathOf("/etc/fail2ban/jail.d");
        var more = Directory.Exists(folder) ? Directory.GetFiles(folder, $"*{extension}") : [];
        return more.Order(StringComparer.Ordinal)
            .Prepend(machine.PathOf($"/etc/fail2ban/jail{extension}"))
            .Where(file => File.Exists(file) && (machine.IsRoot || GroupPermissions.MayRead(group: null, file)));
    }

    [GeneratedRegex(@"\A(?:\s*(?<count>(?>[0-9]+(?:\.[0-9]+)?))\s*(?<unit>[A-Za-z]*))+\s*\z")]
    private static partial Regex Time();

    [GeneratedRegex(@"%\(([^)]+)\)s")]
    private static partial Regex Reference();

    [GeneratedRegex(@"\s;.*")]
    private static partial Regex InlineComment();
}
