using System.Diagnostics;
using System.Globalization;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Enforcing.Host;

/// <summary>A part of systemd's journal, read through journalctl.</summary>
internal sealed class Journal
{
    private static readonly string[] Following = ["--follow", "--no-tail"];

    private readonly Machine machine;

    /// <param name="machine">Whose journal it is.</param>
    /// <param name="selectors">Units, or else matches such as <c>SYSLOG_IDENTIFIER=sshd</c>.</param>
    public Journal(Machine machine, IReadOnlyList<string> selectors)
    {
        Check(selectors);
        if (!machine.Has("journalctl"))
            throw new InputException("This host has no journalctl, so it has no journal to read. Name a log file.");
        this.machine = machine;
        Selectors = selectors;
    }

    public IReadOnlyList<string> Selectors { get; }

    /// <summary>What the state keeps its cursor under.</summary>
    public string Key => string.Join(' ', Selectors.Order(StringComparer.Ordinal));

    public static string NameOf(IReadOnlyList<string> selectors)
    {
        var format = KnownFormats.All
            .FirstOrDefault(known => known.Service?.JournalMatches.SequenceEqual(selectors) == true);
        return $"the journal of {format?.Name ?? string.Join(selectors.Count > 2 ? ", " : " and ", selectors)}";
    }

    public static bool IsMatch(string selector) => selector.Contains('=', StringComparison.Ordinal);

    public static void Check(IReadOnlyList<string> selectors)
    {
        if (selectors.FirstOrDefault(text => text is "" or ['-', ..] || !text.All(IsInSelector)) is { } wrong)
            throw new InputException($"--journal '{wrong}' is not a unit's name. Write it like ssh or nginx.service.");
        if (selectors.DistinctBy(IsMatch).Count() > 1)
            throw new InputException("--journal takes units, or matches such as SYSLOG_IDENTIFIER=sshd, but not both.");

        static bool IsInSelector(char letter) => char.IsAsciiLetterOrDigit(letter) || @":-_.@\*=/".Contains(letter);
    }

    /// <summary>Its lines after a cursor or, without one, from a time on.</summary>
    public Stream Open(string? cursor, DateTimeOffset since, bool follows)
    {
        return new JournalLines(Start([], cursor), follows ? latest => Start(Following, latest ?? cursor) : null);

        Process Start(string[] mode, string? after)
        {
            var seconds = Math.Max(0, since.ToUnixTimeSeconds());
            var start = after is null ? $"--since=@{seconds}" : $"--after-cursor={after}";
            return machine.Start("journalctl", [.. mode, start, .. Selection]);
        }
    }

    /// <summary>Null unless this process sees no entry, as when a unit is misnamed.</summary>
    public string? EmptinessWarning() =>
        machine.Run("journalctl", ["--lines=1", .. Selection]).Lines.Length > 0
            ? null
            : $"{NameOf(Selectors)} has no entry that this user may read. Check the name with `systemctl status`: "
                + "an alias will not do, so on Debian it is ssh and not sshd.";

    /// <summary>When its entry was written, in Unix seconds, or null if it is no cursor of journalctl's.</summary>
    public static long? TimeOf(string cursor)
    {
        var digits = cursor.Split(';').FirstOrDefault(part => part is ['t', '=', ..])?[2..];
        var isNumber = long.TryParse(digits, NumberStyles.HexNumber, CultureInfo.InvariantCulture, out var micros);
        return isNumber ? micros / 1_000_000 : null;
    }

    private IEnumerable<string> Selection =>
        ["--all", "--output=json", .. Selectors.Select(text => IsMatch(text) ? text : $"--unit={text}")];
}
