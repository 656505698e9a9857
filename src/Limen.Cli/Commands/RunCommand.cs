using System.CommandLine;
using System.Runtime.InteropServices;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Running;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;

namespace Limen.Cli.Commands;

internal sealed class RunCommand : Subcommand
{
    private const string Summary = "Run the services of the host's file in the foreground. SIGHUP reloads the file.";

    private readonly Terminal terminal;
    private readonly Option<string> config = ServiceFlags.ConfigFlag();
    private readonly Option<string> name = Flag.Text("--name", "NAME", "Run only this service.");
    private readonly Option<bool> check = Flag.Switch("--check", "Only check the file, and say what would run.");
    private readonly Option<bool> json = Flag.Switch("--json", "Print each alert as one line of JSON.");

    // What limen.service runs.
    private readonly Option<bool> courier = new("--courier") { Hidden = true };

    public RunCommand(Terminal terminal)
        : base("run", Summary, "limen run --config /etc/limen/limen.toml")
    {
        this.terminal = terminal;
        AddAll(config, name, check, json, courier);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var path = parsed.GetValue(config) ?? terminal.Machine.PathOf(HostSettings.UsualPath);
        if (parsed.GetValue(courier))
        {
            RunCourier(path);
            return;
        }

        var planner = new ServicePlanner(terminal);
        var resolver = new ServiceResolver(terminal, planner.PolicyFor);
        using var services = new FileServices(terminal, path, parsed.GetValue(name), resolver)
        {
            Output = terminal.OutBytes,
            WritesJson = parsed.GetValue(json),
            Applied = planner.SaveBesideStates,
        };
        if (parsed.GetValue(check))
        {
            Describe(path, services.Check());
            return;
        }

        using var runner = new HostRunner(new ServiceHost(terminal, lead: ""), services);
        runner.RunWithSignals();
    }

    private void Describe(string path, List<ServiceDefinition> services)
    {
        var screen = new Screen(terminal, OperatorScreen.Columns).Paragraph($"{path} is in order.");
        screen.Bullets(services.Select(ServiceWording.Job));
        terminal.Out.Flush();
        var warnings = services.SelectMany(service => SetupChecks.Warnings(service, knowsPorts: true, hasUnit: false));
        foreach (var warning in warnings)
            terminal.WarnWithin(OperatorScreen.Columns, SettingKeys.InKeys(warning));
    }

    private void RunCourier(string path)
    {
        using var stopped = new ManualResetEventSlim();
        using var interrupt = Signals.On(PosixSignal.SIGINT, stopped.Set);
        using var terminate = Signals.On(PosixSignal.SIGTERM, stopped.Set);
        using var server = new CourierServer(terminal, path).Listen();
        stopped.Wait();
    }
}
