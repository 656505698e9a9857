using Limen.Cli.Host;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Control;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

/// <summary><c>limen report</c> with no log: each service's log, with what that service has found.</summary>
internal sealed class HostReport
{
    private const long MemorySeconds = Remembering.UsualMemorySeconds;

    private readonly Terminal terminal;
    private readonly long since;
    private readonly List<(RunningService Service, LogOptions Options, List<LogInput> Inputs)> services = [];

    /// <exception cref="InputException">No service has a log of logins that can be found.</exception>
    public HostReport(Terminal terminal, string? configPath, string? name, long since)
    {
        this.terminal = terminal;
        this.since = since;
        var host = HostServices.On(terminal.Machine, configPath, name);
        if (host.FileFault is { } fault)
            throw new InputException(fault);
        foreach (var service in host.All)
        {
            if (host.File?.Find($"{service.Name}") is { } table)
            {
                Add(service, table);
            }
            else
            {
                terminal.Warn(
                    $"{service} is not in the host's file, so it is left out. Name its log for a report on it.");
            }
        }

        if (services.Count == 0)
            throw new InputException("No service in the host's file reads a log of logins. Name such a log.");
    }

    /// <summary>Those that no output may replace.</summary>
    public IEnumerable<string> Files => services.SelectMany(one => one.Inputs).Select(input => input.Name);

    public List<ReportPart> Parts() =>
        services.ConvertAll(one =>
            ReportPart.Of(terminal, one.Inputs, one.Options, since, one.Service.Name!.Short, FindingsOf(one.Service)));

    private void Add(RunningService service, ServiceSettings table)
    {
        var named = table.Has(SettingKeys.Policy) ? ServiceResolver.NamedPolicy(table, terminal.Machine) : null;
        if (named is { Remembers: false })
        {
            terminal.Warn($"{service} has a daily limit, which knows no accounts, so it is left out.");
            return;
        }

        var input = new ServiceFinder(terminal).InputOf(table);
        if (LogHistory.Missing(input, terminal.Machine) is { } missing)
            terminal.Warn($"{missing} is not there, or this user may not see it. The report on {service} lacks it.");
        var format = table.NamedFormat ?? KnownFormats.SuggestedBy(input.Journal.Concat(input.Logs));
        var options = new LogOptions(
            table.Over(named?.Input ?? new() { Format = format?.Name }),
            MemorySeconds,
            terminal.Clock)
        {
            Year = table.FirstYear,
            Remembers = true,
            AcceptsFailuresOnly = true,
        };
        services.Add((service, options, LogHistory.Of(input, terminal.Machine, since - MemorySeconds)));
    }

    private List<Notice>? FindingsOf(RunningService service)
    {
        try
        {
            var start = Figures.Time(Math.Max(0, since));
            var all = service.Ask(new Request(Verb.Findings)).Findings!;
            return [.. all.Where(finding => string.CompareOrdinal(finding.Time, start) >= 0)];
        }
        catch (Exception fault) when (fault is IOException or InputException)
        {
            terminal.Warn($"{fault.Message} The report has only what its log shows.");
            return null;
        }
    }
}
