using System.CommandLine;
using Limen.Analysis.Logins;
using Limen.Analysis.Planning;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;
using Limen.Logs.Following;
using Limen.Logs.Formats;
using Limen.Logs.Inputs;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

/// <summary>The first half of <c>protect</c>: from its flags and the host to a service. It changes nothing.</summary>
internal sealed class ProtectPlanner(Command command, Terminal terminal)
{
    private const long MemorySeconds = Remembering.UsualMemorySeconds;

    private readonly ServiceInputFlags inputs = new(command);
    private readonly RuleFlags rules = new(command);
    private readonly BaitFlags bait = new(command);
    private readonly CurrentRuleFlag current = new(command);
    private readonly LogFlags logs = new(command, takesLogs: false);

    private Machine Machine => terminal.Machine;

    public static Policy PolicyOf(ServiceName service, Machine machine) =>
        Flag.Load(
            machine.PathOf(service.PolicyPath),
            Policy.Load,
            $"`sudo limen protect --remove --name {service.Short}` clears the way for a new one.");

    public (ServiceDefinition Service, PlannedLogins Planned) Plan(
        ParseResult parsed,
        string? name,
        Bans bans,
        bool mayAsk)
    {
        if (name is not null && Policy.NameFault(name) is { } fault)
            throw new InputException($"--name: {fault}");

        var named = inputs.Read(parsed, Machine, unknownUnit: message => throw new InputException(message));
        var earlier = Earlier(name, named);
        var told = earlier is null ? null : ProtectRecord.Of(earlier);
        var program = ServiceProgram.For(Machine.NativeProgram);
        var record = new ProtectRecord(
            named ?? told?.Input ?? SshHost.Input(Machine),
            inputs.Ports(parsed)?.Flag ?? told?.Port,
            bait.HasNoBait(parsed) || told is { HasNoBait: true },
            [.. (told?.NotBait ?? []).Union(bait.NotBait(parsed))],
            CopiedProgram: told is { CopiedProgram: true } || program.ToCopy is not null);

        var currentRule = current.Text(parsed) ?? (earlier is null ? null : new TuningRecord(earlier).CurrentRule);
        var rule = current.Read(parsed, remembers: true, currentRule);
        var known = earlier?.Input ?? new PolicyInput { Format = FormatSuggestedBy(record.Input, named is null) };
        var options = logs.Read(parsed, terminal, known, rule, MemorySeconds);
        var baitFor = bait.Read(parsed, earlier, record.HasNoBait, record.NotBait);
        var accounts = HostAccounts.ThatCanLogIn(Machine);
        var chosenRule = rules.IsSparing(parsed);
        var planned = PlannedLogins.From(
            terminal,
            History(record.Input),
            options,
            isSparing: chosenRule ?? earlier?.Remember?.IsSparing ?? true,
            new PlanSettings(),
            read => baitFor(read) with { HostAccounts = accounts },
            rule);
        if (chosenRule is null && !planned.Plan.IsSparing && AgreesToSpare(planned.Plan, mayAsk))
            planned = planned with { Plan = planned.Plan.AsSparing() };

        var format = planned.Read.Resolved.Format ?? throw new InputException(
            $"{record.Input} has no login yet to tell its format by. Name that with --format, such as dovecot.");
        var policy = planned.ToPolicy(name ?? earlier?.Name ?? format, currentRule, record);
        RequireFreeName(ServiceName.Of(policy), earlier);
        SetupChecks.RequireBannableSource(policy);
        var service = ServiceDefinition.Of(policy, record.Input, terminal.Clock);
        return (service with { Bans = bans, Ports = PortsFor(format, record.Port) }, planned);
    }

    private bool AgreesToSpare(RememberingPlan strict, bool mayAsk)
    {
        var offer = new RememberingWording(strict).WhatSparingSpares;
        var screen = new Screen(terminal, OperatorScreen.Columns);
        screen.Paragraph(mayAsk ? offer : $"{offer} To change, add --sparing.").Line();
        return mayAsk && terminal.Confirm("Change to the rule that spares users? The records are kept.");
    }

    /// <summary>A new host's log shows no format, but its name may.</summary>
    private static string? FormatSuggestedBy(ServiceInput input, bool isFound) =>
        (isFound ? KnownFormats.Sshd : KnownFormats.SuggestedBy(input.Journal.Concat(input.Logs)))?.Name;

    /// <summary>The policy of the service that this run is to replace: by its name, or else by its log.</summary>
    private Policy? Earlier(string? name, ServiceInput? input)
    {
        var installed = ServiceName.InstalledOn(Machine);
        if (name is null && input is not null)
        {
            return installed.Select(service => PolicyOf(service, Machine))
                .FirstOrDefault(policy => ProtectRecord.Of(policy)?.Input.IsSameAs(input) == true);
        }

        var wanted = ServiceName.Of(name ?? "sshd");
        var earlier = installed.Contains(wanted) ? PolicyOf(wanted, Machine) : null;
        return earlier is not null && ProtectRecord.Of(earlier) is not null ? earlier : null;
    }

    private void RequireFreeName(ServiceName name, Policy? earlier)
    {
        if (earlier is null && File.Exists(Machine.PathOf(name.UnitPath)))
        {
            throw new InputException(
                $"{name} is already installed, for another log or by `limen setup`. Give this one another --name, "
                    + $"or first run `sudo limen protect --remove --name {name.Short}`.");
        }
    }

    private List<LogInput> History(ServiceInput input)
    {
        if (input.Logs.Count == 0)
        {
            var journal = new Journal(Machine, input.Journal);
            var since = terminal.Clock.GetUtcNow().AddSeconds(-3 * MemorySeconds);
            return [new LogInput($"{input}", () => journal.Open(cursor: null, since, follows: false), null, null)];
        }

        var files = LogPlace.Of(input.Logs.Select(Machine.PathOf))
            .SelectMany(place => place.IsSet ? [place.Path] : place.Find().Rotations.Append(place.Path));
        return LogInput.Find(files, () => Stream.Null);
    }

    private BannedPorts PortsFor(string format, string? given)
    {
        var ports = given is null ? null : BannedPorts.Parse(given);
        ports ??= format == "sshd" ? SshHost.Ports(Machine) : BannedPorts.UsualFor(format);
        return ports?.Numbered(Machine) ?? throw new InputException(
            format == "sshd"
                ? "`sshd -T` does not tell its ports; it needs root, and a valid configuration. Name them with --port."
                : "The log does not show which ports its service has. Name them with --port.");
    }
}
