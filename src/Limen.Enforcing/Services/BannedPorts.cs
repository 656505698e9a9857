using System.Text.RegularExpressions;
using Limen.Enforcing.Host;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Enforcing.Services;

/// <summary>The ports that a ban closes.</summary>
/// <param name="List">As fail2ban takes them, or null for all.</param>
/// <param name="Protocol">tcp, udp or all.</param>
internal sealed partial record BannedPorts(string? List, string Protocol = "tcp")
{
    public static readonly BannedPorts All = new(List: null, "all");

    /// <summary>The usual ports of the service that writes a format, or null if it could be any.</summary>
    public static BannedPorts? UsualFor(string? format) =>
        KnownFormats.Find(format)?.Service is { } facts ? Parse(facts.Ports) : null;

    public static BannedPorts Parse(string text)
    {
        if (text == "all")
            return All;
        var match = Spelling().Match(text);
        if (!match.Success || match.Groups["number"].Captures.Any(number => !ushort.TryParse(number.Value, out _)))
        {
            throw new InputException(
                $"--port '{text}' is not a list of ports. "
                    + "Write it like 2222, http,https, 8000:8010 or 1194/udp, or all.");
        }

        return new BannedPorts(
            match.Groups["list"].Value,
            match.Groups["protocol"].Success ? match.Groups["protocol"].Value : "tcp");
    }

    /// <summary>From several texts, each as <c>--port</c> takes it.</summary>
    public static BannedPorts Parse(IReadOnlyList<string> texts)
    {
        var parts = texts.DefaultIfEmpty("").Select(Parse).ToList();
        if (parts.DistinctBy(part => part.Protocol).Count() > 1)
            throw new InputException("--port cannot mix TCP, UDP and all. Give all, or ports of one protocol.");
        return parts[0] == All ? All : parts[0] with { List = string.Join(',', parts.Select(part => part.List)) };
    }

    /// <summary>As <c>--port</c> takes it.</summary>
    public string Flag => List is null ? "all" : List + (Protocol == "tcp" ? "" : $"/{Protocol}");

    /// <summary>With numbers for names, since a small host has no /etc/services.</summary>
    public BannedPorts Numbered(Machine machine)
    {
        var numbers = List?.Split(',').Select(port => NumberOf(port, machine)).Distinct();
        return numbers is null ? this : this with { List = string.Join(',', numbers) };
    }

    /// <summary>Whether these, by number, include a TCP port.</summary>
    public bool Cover(int port)
    {
        var ranges = (List ?? "0:65535").Split(',').Select(range => range.Split(':').Select(int.Parse).ToList());
        return Protocol != "udp" && ranges.Any(ends => ends[0] <= port && port <= ends[^1]);
    }

    public override string ToString()
    {
        if (List is null)
            return "all ports";
        var noun = List.AsSpan().ContainsAny(',', ':') ? "ports" : "port";
        return $"{Protocol.ToUpperInvariant()} {noun} {List.Replace(",", ", ", StringComparison.Ordinal)}";
    }

    private static string NumberOf(string port, Machine machine) =>
        port switch
        {
            [>= '0' and <= '9', ..] => port,
            "ssh" => "22",
            "smtp" => "25",
            "http" => "80",
            "pop3" => "110",
            "imap" => "143",
            "https" => "443",
            "submission" => "587",
            "imaps" => "993",
            "pop3s" => "995",
            _ => ListedNumberOf(port, machine.PathOf("/etc/services"))
                ?? throw new InputException($"--port '{port}' is not in /etc/services. Give its number."),
        };

    /// <summary>A line is the name, <c>NUMBER/PROTOCOL</c> and any aliases.</summary>
    private static string? ListedNumberOf(string port, string services) =>
        (File.Exists(services) ? File.ReadLines(services) : [])
            .Select(line => line.Split('#')[0].Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))
            .Where(words => words.Length >= 2 && words.Contains(port))
            .Select(words => words[1].Split('/')[0])
            .FirstOrDefault(number => ushort.TryParse(number, out _));

    [GeneratedRegex(
        @"\A(?<list>(?:(?:[a-z][a-z0-9-]*|(?<number>[0-9]+)(?::(?<number>[0-9]+))?)(?:,(?=[a-z0-9])|(?=/|\z)))+)(?:/(?<protocol>tcp|udp))?\z")]
    private static partial Regex Spelling();
}
