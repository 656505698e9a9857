using System.CommandLine;
using System.Globalization;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Noticing;
using Limen.Enforcing.Services;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using Limen.Reports.Pages;

namespace Limen.Cli.Commands;

internal sealed class ReportCommand : Subcommand
{
    private const string Summary =
        "Tell the attackers who went for a real account from the bots that try everything. With no log, it reports on "
        + "this host's services.";

    private readonly Terminal terminal;
    private readonly ReportFlags page;
    private readonly LogFlags logs;
    private readonly Option<string> since = Flag.Text(
        "--since",
        "TIME",
        "A span such as 30d, or a UTC date such as 2026-03-01. Default: a host's past week, or all of a log.");
    private readonly Option<string> name = Flag.Text("--name", "NAME", "Only this service. Default: all.");
    private readonly Option<string> config = ServiceFlags.ConfigFlag();
    private readonly Option<bool> json = Flag.Json();

    public ReportCommand(Terminal terminal, string[] arguments)
        : base("report", Summary, "limen report /var/log/auth.log")
    {
        this.terminal = terminal;
        AddAll(since, json);
        page = new ReportFlags(this, arguments);
        AddAll(name, config);
        logs = new LogFlags(this, hasWindow: false);
        SetAction(Run);
    }

    private long Now => terminal.Clock.GetUtcNow().ToUnixTimeSeconds();

    private void Run(ParseResult parsed)
    {
        var parts = IsOfHost(parsed) ? OfHost(parsed) : [OfLogs(parsed)];
        var words = parts.ConvertAll(part => part.Words);
        using var files = new OutputFiles();
        page.Stage(parsed, files, () => WatchPage.Of(words, string.Join(", ", parts.Select(part => part.InputNames))));
        files.Commit();

        if (parsed.GetValue(json))
            Json.Print(terminal, writer => writer.Report(words));
        else
            new ReportScreen(terminal).Show(words);
        foreach (var part in parts)
        {
            terminal.TellRead(part.Read);
            if (part.Words.Doubt is { } doubt)
                terminal.WarnWithin(OperatorScreen.Columns, doubt);
        }
    }

    /// <summary>
    /// Under cron, standard input is a pipe too, so a pipe is the log only on a host with no service.
    /// </summary>
    private bool IsOfHost(ParseResult parsed)
    {
        var picksServices = parsed.Has(name) || parsed.Has(config);
        var namesLogs = logs.GivenPaths(parsed).Length > 0;
        if (namesLogs && picksServices)
            throw new InputException("Give logs, or --name and --config, and not both.");
        if (namesLogs)
            return false;
        var machine = terminal.Machine;
        return picksServices
            || File.Exists(machine.PathOf(HostSettings.UsualPath))
            || ServiceName.InstalledOn(machine).Count > 0;
    }

    private ReportPart OfLogs(ParseResult parsed)
    {
        if (logs.GivenPaths(parsed).Length == 0 && terminal.InputIsTerminal)
            throw new InputException($"This host has no Limen service. Name a log, as in: {Example}");
        var paths = logs.Paths(parsed, terminal);
        var options = logs.Read(parsed, terminal, memorySeconds: Remembering.UsualMemorySeconds);
        var start = Since(parsed) ?? 0;
        var inputs = LogInput.Find(paths, terminal.OpenInput);
        page.Check(parsed, [.. inputs.Select(input => input.Name), .. logs.ListFiles(parsed)]);
        return ReportPart.Of(terminal, inputs, options, start);
    }

    private List<ReportPart> OfHost(ParseResult parsed)
    {
        if (logs.FirstGivenFlag(parsed) is { } stray)
        {
            throw new InputException(
                $"A service reads its log as the host's file says. Leave out {stray}, or name a log.");
        }

        var start = Since(parsed) ?? Now - NoticeBoard.WeekSeconds;
        var host = new HostReport(terminal, parsed.GetValue(config), parsed.GetValue(name), start);
        page.Check(parsed, host.Files);
        return host.Parts();
    }

    private long? Since(ParseResult parsed)
    {
        if (parsed.GetValue(since) is not { } text)
            return null;
        if (text is [.., 's' or 'm' or 'h' or 'd'])
            return Now - Durations.Seconds(since.Name, text);

        string[] forms = ["yyyy-MM-dd", "yyyy-MM-dd'T'HH:mmK", "yyyy-MM-dd'T'HH:mm:ssK", "yyyy-MM-dd HH:mm"];
        return DateTimeOffset.TryParseExact(
            text,
            forms,
            CultureInfo.InvariantCulture,
            DateTimeStyles.AssumeUniversal,
            out var time)
            ? time.ToUnixTimeSeconds()
            : throw new InputException($"--since '{text}' is not a span such as 30d, or a date such as 2026-03-01.");
    }
}
