using System.CommandLine;
using System.Net;
using Limen.Cli.Host;
using Limen.Logs.Counting;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Options;

/// <summary>The logs to read, and the flags that define a source and a hit in them.</summary>
internal sealed class LogFlags
{
    private const long DefaultWindowSeconds = 3600;

    private readonly Argument<string[]> logs = new("LOG")
    {
        Description = "Files, folders or archives; - is standard input.",
        Arity = ArgumentArity.ZeroOrMore,
    };
    private readonly Option<string> format = Flag.Choice(
        "--format",
        $"Default: found from the content. One of {string.Join(", ", KnownFormats.All.Select(known => known.Name))}.",
        [.. KnownFormats.All.Select(known => known.Name)]);
    private readonly Option<string> pattern = Flag.Text(
        "--pattern",
        "REGEX",
        "Read lines by this pattern. Its named groups are the fields: "
            + "source, time unless the envelope has one, and any others.");
    private readonly Option[] options;
    private readonly Option<string> window;
    private readonly Option<string[]> hit = Flag.Repeated(
        "--hit",
        "TEST",
        "Which events are hits: FIELD=A,B or FIELD!=A,B or FIELD~REGEX. Repeated tests must all hold.");
    private readonly Option<string[]> success = Flag.Repeated(
        "--success",
        "TEST",
        "Which events are successful logins. The hits are then failed ones. Default: by a usual column.");
    private readonly Option<string> account =
        Flag.Text("--account", "FIELD", "The field that names a login's account.");
    private readonly Option<string[]> where = Flag.Repeated("--where", "TEST", "Which events to read at all.");
    private readonly Option<string> weight = Flag.Text(
        "--weight",
        "FIELD[/UNIT]",
        "A hit counts as this field's value in units, rounded up, as in bytes/MB or tokens/1000.");
    private readonly Option<string> source = Flag.Text("--source", "FIELD", "The field that identifies a source.");
    private readonly Option<string> time = Flag.Text(
        "--time",
        "FIELD",
        "The field that holds the time, or two as DATE+TIME.");
    private readonly Option<string[]> ignore = Flag.Repeated(
        "--ignore",
        "CIDR",
        "An address or network to leave out, or @FILE for a list; repeatable.");
    private readonly Option<string> ipv4Prefix = Flag.Text(
        "--ipv4-prefix",
        "BITS",
        "IPv4 sources are grouped by this prefix. Default: 32.");
    private readonly Option<string> ipv6Prefix = Flag.Text(
        "--ipv6-prefix",
        "BITS",
        "IPv6 sources are grouped by this prefix. Default: 64.");
    private readonly Option<string> timezone = Flag.Text(
        "--timezone",
        "ZONE",
        "For stamps with no zone. Default: this machine's.");
    private readonly Option<string> year = Flag.Text(
        "--year",
        "Y",
        "The year of the first stamp, if stamps have none. Default: from the file's date.");
    private readonly Option<string> dateOrder = Flag.Choice(
        "--date-order",
        "For dates such as 03/04/2026.",
        "dmy",
        "mdy");

    /// <summary>A command that names its logs by flags of its own has no LOG, and no window to choose.</summary>
    public LogFlags(Command command, string usualWindow = "1h", bool takesLogs = true, bool hasWindow = true)
    {
        format.HelpName = "NAME";
        window = Flag.Text("--window", "TIME", $"How long hits add up: 30s, 10m, 1h, 1d. Default: {usualWindow}.");
        if (takesLogs)
            command.Add(logs);
        options =
        [
            format,
            pattern,
            window,
            hit,
            success,
            account,
            where,
            weight,
            source,
            time,
            ignore,
            ipv4Prefix,
            ipv6Prefix,
            timezone,
            year,
            dateOrder,
        ];
        Option[] leftOut = takesLogs && hasWindow ? [] : [window, weight];
        foreach (var option in options.Except(leftOut))
            command.Add(option);
    }

    /// <summary>Whether events are to carry their results and accounts, although no limit needs them.</summary>
    public bool ShowsLogins { get; init; }

    public bool HasWindow(ParseResult parsed) => parsed.GetValue(window) is not null;

    public string? FirstGivenFlag(ParseResult parsed) => Array.Find(options, parsed.Has)?.Name;

    public string[] GivenPaths(ParseResult parsed)
    {
        // The parser takes any unknown flag for a file.
        var paths = parsed.GetValue(logs) ?? [];
        var unknown = paths.FirstOrDefault(path => path is ['-', _, ..] && !Path.Exists(path));
        if (unknown is null)
            return paths;
        var command = parsed.CommandResult.Command.Name;
        throw new InputException($"'{unknown}' is not understood. See `limen {command} --help`.");
    }

    /// <summary>The files that <c>--ignore</c> reads, which no output may replace.</summary>
    public IEnumerable<string> ListFiles(ParseResult parsed) =>
        (parsed.GetValue(ignore) ?? []).Where(value => value.StartsWith('@')).Select(value => value[1..]);

    /// <summary>With no path, a pipe on standard input is the log.</summary>
    public string[] Paths(ParseResult parsed, Terminal terminal)
    {
        if (GivenPaths(parsed) is { Length: > 0 } paths)
            return paths;
        if (terminal.InputIsTerminal)
        {
            throw new InputException(
                "Name a log file, a folder, or - for standard input, as in: "
                    + $"limen {parsed.CommandResult.Command.Name} access.log");
        }
        return ["-"];
    }

    /// <summary>
    /// Flags replace what a policy says, except that <c>--ignore</c> adds to it and the window must agree.
    /// </summary>
    public LogOptions Read(
        ParseResult parsed,
        Terminal terminal,
        Policy? policy = null,
        Population? population = null,
        CurrentRuleChoice? current = null,
        long? memorySeconds = null)
    {
        var remembers = memorySeconds is not null || policy is { Remembers: true };
        if (memorySeconds is not null && HasWindow(parsed))
            throw new InputException("A limit for logins has a memory, --remember, for a window. Leave out --window.");
        if (remembers && parsed.GetValue(weight) is not null)
            throw new InputException("A rule for logins counts failed logins one by one. Leave out --weight.");

        var seconds = memorySeconds ?? parsed.Seconds(window) ?? policy?.WindowSeconds ?? DefaultWindowSeconds;
        if (policy is not null && seconds != policy.WindowSeconds)
        {
            throw new InputException(
                $"--window {Figures.Window(seconds)} differs from the policy's {Figures.Window(policy.WindowSeconds)}, "
                    + "for which its thresholds were tuned. Leave it out, or tune again.");
        }

        return new LogOptions(InputOf(parsed, terminal, policy?.Input ?? new()), seconds, terminal.Clock)
        {
            Year = (int?)parsed.Whole(year, Stamp.FirstYear, Stamp.LastYear),
            Population = population ?? Population.Everyone,
            Remembers = remembers,
            AcceptsFailuresOnly = policy?.Remember is not { IsFailuresOnly: false },
            ShowsLogins = ShowsLogins,
            ReplaysFail2ban = current is { IsFail2ban: true },
        };
    }

    private PolicyInput InputOf(ParseResult parsed, Terminal terminal, PolicyInput known)
    {
        var ignored = (parsed.GetValue(ignore) ?? []).SelectMany(value => NetworksOf(value, terminal));
        return new PolicyInput
        {
            Format = parsed.GetValue(format) ?? (parsed.GetValue(pattern) is null ? known.Format : null),
            Pattern = parsed.GetValue(pattern) ?? (parsed.GetValue(format) is null ? known.Pattern : null),
            Hit = parsed.GetValue(hit) is { Length: > 0 } hits ? hits : known.Hit,
            Success = parsed.GetValue(success) is { Length: > 0 } logins ? logins : known.Success,
            Account = parsed.GetValue(account) ?? known.Account,
            Where = parsed.GetValue(where) is { Length: > 0 } filters ? filters : known.Where,
            Weight = parsed.GetValue(weight) ?? known.Weight,
            Source = parsed.GetValue(source) ?? known.Source,
            Time = parsed.GetValue(time) ?? known.Time,
            Ignore = [.. known.Ignore.Union(ignored)],
            Ipv4Prefix = (int?)parsed.Whole(ipv4Prefix, 1, 32) ?? known.Ipv4Prefix,
            Ipv6Prefix = (int?)parsed.Whole(ipv6Prefix, 1, 128) ?? known.Ipv6Prefix,
            Timezone = parsed.GetValue(timezone) ?? known.Timezone,
            DateOrder = parsed.GetValue(dateOrder) ?? known.DateOrder,
        };
    }

    private static IEnumerable<IPNetwork> NetworksOf(string value, Terminal terminal)
    {
        if (value is "@" or "@-")
            throw new InputException("--ignore @FILE needs the name of a file, as in --ignore @crawlers.txt.");
        if (value.StartsWith('@'))
        {
            var listed = NetworkFile.Read(LogInput.Of(value[1..], () => Stream.Null, out _));
            if (listed.Count == 0)
                terminal.Warn($"--ignore {value} lists no address, so it spares nobody. Was it fetched whole?");
            return listed;
        }
        return value.Split(',').Select(text => Addresses.ParseNetwork(text) ?? throw new InputException(
            $"--ignore '{text}' is not an address or a network such as 10.0.0.0/8. For a file of them, write @FILE; "
                + "for other sources, use --where FIELD!=VALUE."));
    }
}
