using System.CommandLine;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Cli.Output;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Control;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;
using Limen.Logs.Formats;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

internal sealed class ProtectCommand : Subcommand
{
    private const string Summary =
        "Plan a limit from this host's log, install it, and ban through nftables. With no flag, for SSH.";

    private static readonly TimeSpan LongestCatchUp = TimeSpan.FromMinutes(2);

    private readonly Terminal terminal;
    private readonly ProtectPlanner planner;
    private readonly Option<bool> yes = Flag.Switch("--yes", "Install without asking.");
    private readonly Option<bool> trial = Flag.Switch("--trial", "Ban nobody; `limen status` shows whom it would.");
    private readonly Option<bool> dryRun = Flag.Switch("--dry-run", "Show what would be done, and change nothing.");
    private readonly Option<bool> remove = Flag.Switch("--remove", "Take away the service, its records and its bans.");
    private readonly Option<string> name = Flag.Text("--name", "NAME", "The service's name. Default: its format.");

    public ProtectCommand(Terminal terminal)
        : base("protect", Summary, "sudo limen protect")
    {
        this.terminal = terminal;
        AddAll(yes, trial, dryRun, remove, name);
        planner = new ProtectPlanner(this, terminal);
        SetAction(parsed =>
        {
            if (parsed.GetValue(remove))
                Remove(parsed);
            else
                Protect(parsed);
        });
    }

    private Machine Machine => terminal.Machine;

    private void Protect(ParseResult parsed)
    {
        var bans = parsed.GetValue(trial) ? Bans.None : Bans.ByNftables;
        if (!parsed.GetValue(dryRun))
            RequireFitHost(bans, mustAsk: !parsed.GetValue(yes));

        var mayAsk = !parsed.GetValue(yes) && !parsed.GetValue(dryRun);
        var (service, planned) = planner.Plan(parsed, parsed.GetValue(name), bans, mayAsk);
        var screen = RememberingScreen.ShowPlan(terminal, planned.Plan).Line();
        terminal.Out.Flush();
        var doubts = new RememberingWording(planned.Plan).Doubts;
        foreach (var warning in doubts.Concat(SetupChecks.Warnings(service, knowsPorts: true)))
            terminal.WarnWithin(OperatorScreen.Columns, warning);

        var installer = new Installer(terminal, service, ServiceProgram.For(Machine.NativeProgram));
        var effect = bans == Bans.None ? "bans nobody, as a trial" : $"closes {service.Ports} to those that it bans";
        screen.Paragraph($"The service {service.Name} reads {service.Input}, and {effect}.");
        if (parsed.GetValue(dryRun))
        {
            screen.Line("Nothing was changed. Without --dry-run, this would write:").Lines(installer.Paths);
            return;
        }

        if (!parsed.GetValue(yes) && !terminal.Confirm("Install and start it?"))
            throw new OperationCanceledException();

        // An interrupt reaches systemctl too, whose failure undoes the installation.
        using var interrupt = Signals.On(PosixSignal.SIGINT, () => { });
        using var hangUp = Signals.On(PosixSignal.SIGHUP, () => { });
        using var random = RandomNumberGenerator.Create();
        var status = new ServiceStatus();
        var isNew = !File.Exists(Machine.PathOf(service.Name.StatePath));
        var remembered = terminal.Clock.GetUtcNow().ToUnixTimeSeconds() - service.Policy.WindowSeconds;
        var mustHaveRead = isNew && planned.Read.LatestTime > remembered;
        installer.Install(random, verify: () => status = WorkingStatus(service, mustHaveRead));
        screen.Line();
        new ServiceScreen(terminal).ShowStatus($"{service.Name}", status, hasJail: false, isOfProtect: true);
        WarnOfRivalJails(service);
    }

    private void Remove(ParseResult parsed)
    {
        Option[] fitting = [remove, name, yes, dryRun];
        if (Options.Except(fitting).FirstOrDefault(parsed.Has) is { } stray)
            throw new InputException($"--remove takes no {stray.Name}. Pick the service with --name.");
        if (!parsed.GetValue(dryRun))
            RequireRootAndSystemd();

        var service = ServiceFlags.Installed(Machine, parsed.GetValue(name));
        var isLast = ServiceName.InstalledOn(Machine).Count == 1;
        var uninstaller = new Uninstaller(Machine, service, removesProgram: isLast && HasCopiedProgram(service));
        var paths = uninstaller.Paths.ToList();
        if (!parsed.GetValue(dryRun))
            uninstaller.Uninstall();
        var lead = parsed.GetValue(dryRun) ? "Without --dry-run, this would remove" : "Removed";
        new Screen(terminal, OperatorScreen.Columns).Line($"{lead} {service}, its bans, and:").Lines(paths);
    }

    private bool HasCopiedProgram(ServiceName service)
    {
        try
        {
            return ProtectRecord.Of(ProtectPlanner.PolicyOf(service, Machine)) is { CopiedProgram: true };
        }
        catch (InputException)
        {
            // A damaged policy must not stop its own removal.
            return false;
        }
    }

    private void RequireRootAndSystemd()
    {
        if (!Machine.IsRoot)
            throw new InputException("protect changes this host's services, so it needs root. Run it with sudo.");
        if (!Machine.RunsSystemd)
        {
            throw new InputException(
                "systemd is not running here, and protect installs a systemd service. Without it, have your init "
                    + "system run `limen classify LOG --follow --state FILE --ban nftables`.");
        }
    }

    private void RequireFitHost(Bans bans, bool mustAsk)
    {
        RequireRootAndSystemd();
        if (bans == Bans.ByNftables && !Machine.Has("nft"))
            throw new InputException($"Limen bans through the program nft, which is not installed. {Firewall.Install}");
        if (Machine.NativeProgram is null)
            throw new InputException($"A service cannot run this limen, which needs .NET. {ServiceProgram.HowToBuild}");
        if (mustAsk && !terminal.InputIsTerminal)
            throw new InputException("protect asks before it installs, and has no terminal to ask on. Give --yes.");
    }

    /// <summary>Waits until the service has caught up with the log, so that today's users are known.</summary>
    private ServiceStatus WorkingStatus(ServiceDefinition service, bool mustHaveRead)
    {
        var running = RunningService.Of(service.Name, Machine);
        var started = terminal.Clock.GetTimestamp();
        for (var earlierLines = -1L; ;)
        {
            var status = running.Ask(new Request(Verb.Status, MostBansListed: ServiceScreen.RowsShown)).Status!;
            if (status.FirewallFault is { } fault)
                throw new IOException($"It cannot ban: {fault}.");

            var hasRead = status.Lines > 0 || !mustHaveRead;
            var isLate = terminal.Clock.GetElapsedTime(started) > LongestCatchUp;
            var hasCaughtUp = status.Lines == earlierLines || status is { Lines: > 0, LagSeconds: < 5 };
            if (hasRead && (hasCaughtUp || isLate))
                return status;
            if (isLate)
                throw new IOException($"It reads nothing from {service.Input}. Check who may read that.");
            earlierLines = status.Lines;
            Task.Delay(TimeSpan.FromSeconds(1), terminal.Clock).Wait();
        }
    }

    private void WarnOfRivalJails(ServiceDefinition service)
    {
        var format = service.Policy.Input.Format!;
        var stems = KnownFormats.Named(format).Service?.Jails ?? [];
        foreach (var jail in new Fail2banHost(Machine).ActiveJails().Where(jail => stems.Any(jail.StartsWith)))
        {
            terminal.Out.Flush();
            terminal.Warn($"fail2ban's jail {jail} still bans for the same logins. To turn it off:");
            terminal.Tell($"  printf '[{jail}]\\nenabled = false\\n' | sudo tee /etc/fail2ban/jail.d/zz-{jail}.local");
            terminal.Tell("  sudo fail2ban-client reload");
        }
    }
}
