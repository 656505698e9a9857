using System.CommandLine;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Limen.Cli.Host;
using Limen.Cli.Options;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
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
        $"Write the flags into {HostSettings.UsualPath}, and make the host match that file. At first, it protects SSH.";

    private readonly Terminal terminal;
    private readonly ServiceTableFlags table;
    private readonly CurrentRuleFlag current;
    private readonly Option<bool> yes = Flag.Switch("--yes", "Change the host without asking.");
    private readonly Option<bool> dryRun = Flag.Switch("--dry-run", "Show what would be done, and change nothing.");
    private readonly Option<bool> remove = Flag.Switch("--remove", "Take away the service, its records and its bans.");
    private readonly Option<bool> replan = Flag.Switch("--replan", "Fit the thresholds to the log anew.");
    private readonly Option<bool> json = Flag.Json();
    private readonly Option<string> name = Flag.Text("--name", "NAME", "The service's name. Default: its format.");

    public ProtectCommand(Terminal terminal)
        : base("protect", Summary, "sudo limen protect")
    {
        this.terminal = terminal;
        AddAll(yes, dryRun, remove, replan, json, name);
        table = new ServiceTableFlags(this, terminal);
        current = new CurrentRuleFlag(this);
        SetAction(parsed =>
        {
            if (!parsed.GetValue(dryRun))
                RequireRootAndSystemd();
            if (parsed.GetValue(remove))
                Remove(parsed);
            else
                Protect(parsed);
        });
    }

    private Machine Machine => terminal.Machine;

    private void Protect(ParseResult parsed)
    {
        if (Machine.NativeProgram is null && !parsed.GetValue(dryRun))
            throw new InputException($"A service cannot run this limen, which needs .NET. {ServiceProgram.HowToBuild}");

        var screen = new ProtectScreen(terminal, parsed.GetValue(json));
        var draft = new HostFileDraft(terminal);
        var isAimed = parsed.Has(name) || table.AreGiven(parsed) || draft.NeedsFirstService;
        draft.AddServicesOfRelease12();
        var target = isAimed ? draft.Write(table, parsed, parsed.GetValue(name)) : null;
        draft.Check();
        if (!table.ChooseRule(parsed))
            OfferSparing(draft.Editor, target, screen, MayAsk(parsed));

        var planner = PlannerFor(parsed, target);
        var resolver = new ServiceResolver(terminal, planner.PolicyFor);
        var settings = draft.Editor.Settings;
        var services = settings.Services.Select(service => resolver.Resolve(settings, service)).ToList();
        draft.AllowWhatFail2banIgnores(services);
        draft.OfferMail(MayAsk(parsed));
        settings = draft.Editor.Settings;
        services = services.ConvertAll(service => ServiceResolver.WithCommonKeys(service, settings));

        var wasCopied = ServiceProgram.WasCopiedOn(Machine);
        var program = ServiceProgram.ToInstallOn(Machine);
        using var random = RandomNumberGenerator.Create();
        var changes = HostChanges.For(Machine, settings, services, program, random);
        var isToChange = changes.Described.Count > 0 && !parsed.GetValue(dryRun);
        if (isToChange)
            RequireFitHost(parsed, services);

        screen.ShowIntent(changes, planner.Planned, draft.Notes, parsed.GetValue(dryRun));
        if (isToChange)
        {
            var startsAny = changes.Services.Any(one => one.Step == ServiceStep.Start);
            Confirm(parsed, startsAny ? "Install and start it?" : "Make these changes?");
            Install(changes, planner.Planned, wasCopied);
        }

        screen.ShowResult(changes, services, parsed.GetValue(dryRun));
    }

    private ServicePlanner PlannerFor(ParseResult parsed, string? target)
    {
        var earlier = table.Bait.Earlier(parsed);
        var jails = new Fail2banJails(Machine);
        current.Read(parsed, remembers: true);
        return new ServicePlanner(terminal)
        {
            Installs = true,
            MustRefit = service => parsed.GetValue(replan) && IsMeant(service),
            BaitFrom = service => IsMeant(service) ? earlier : null,
            CurrentRule = format => current.Text(parsed) ?? RuleOfJail(format),
            Year = table.LogOptions(parsed).Year,
        };

        bool IsMeant(ServiceSettings service) => target is null || service.Name == target;

        string? RuleOfJail(LogFormat? format) =>
            jails.EnabledFor(format) is [var jail, ..] && jails.RuleOf(jail) is { } rule ? Terms.Rule(rule) : null;
    }

    private void OfferSparing(SettingsEditor file, string? target, ProtectScreen screen, bool mayAsk)
    {
        var strict = file.Settings.Services.Where(service => service.IsOn(SettingKeys.Strict));
        foreach (var service in strict.Where(service => target is null || service.Name == target))
        {
            screen.ShowOfferOfSparing(service, mayAsk);
            if (mayAsk && terminal.Confirm("Change to the rule that spares users? The records are kept."))
                file.Switch(service.Name, SettingKeys.Strict, isOn: false);
        }
    }

    private void Install(HostChanges changes, Dictionary<string, PlannedLogins> planned, bool hasCopiedProgram)
    {
        // An interrupt reaches systemctl too, whose failure undoes the installation.
        using var interrupt = Signals.On(PosixSignal.SIGINT, () => { });
        using var hangUp = Signals.On(PosixSignal.SIGHUP, () => { });
        var now = terminal.Clock.GetUtcNow().ToUnixTimeSeconds();
        new Installer(terminal, changes).Install(HasHistory);
        foreach (var removed in changes.Removed)
            new Uninstaller(Machine, removed, hasCopiedProgram).Uninstall(terminal);
        if (changes.DropsCopy)
            File.Delete(Machine.PathOf(ServiceProgram.Local));

        bool HasHistory(ServiceDefinition service)
        {
            var latestEvent = planned.GetValueOrDefault(service.FromFile!.Name)?.Read.LatestTime;
            var oldestRemembered = now - service.Policy.WindowSeconds;
            return latestEvent > oldestRemembered;
        }
    }

    private void Remove(ParseResult parsed)
    {
        Option[] fitting = [remove, name, yes, dryRun, json];
        if (Options.Except(fitting).FirstOrDefault(parsed.Has) is { } stray)
            throw new InputException($"--remove takes no {stray.Name}. Pick the service with --name.");

        var removal = new Removal(Machine, parsed.GetValue(name));
        var screen = new ProtectScreen(terminal, parsed.GetValue(json));
        var paths = removal.Paths;
        if (MayAsk(parsed))
            Confirm(parsed, $"Remove {removal.Service}, with its bans and its records?");
        if (!parsed.GetValue(dryRun))
            removal.CarryOut(terminal);
        screen.ShowRemoval(removal.Service, paths, parsed.GetValue(dryRun));
    }

    private bool MayAsk(ParseResult parsed) =>
        terminal.InputIsTerminal && !parsed.GetValue(yes) && !parsed.GetValue(dryRun) && !parsed.GetValue(json);

    private void Confirm(ParseResult parsed, string question)
    {
        if (!parsed.GetValue(yes) && !terminal.Confirm(question))
            throw new OperationCanceledException();
    }

    private void RequireRootAndSystemd()
    {
        if (!Machine.IsRoot)
            throw new InputException("protect changes this host's services, so it needs root. Run it with sudo.");
        if (!Machine.RunsSystemd)
        {
            throw new InputException(
                "systemd is not running here, and protect installs systemd's units. Without it, have your init "
                    + "system or your container run `limen run --config FILE`.");
        }
    }

    private void RequireFitHost(ParseResult parsed, List<ServiceDefinition> services)
    {
        if (services.Exists(service => service.Bans == Bans.ByNftables) && !Machine.Has("nft"))
            throw new InputException($"Limen bans through the program nft, which is not installed. {Nft.Install}");
        var version = new Systemd(Machine).Version();
        if (version < SystemdUnit.OldestSystemd)
        {
            throw new InputException(
                $"Limen's units need systemd {SystemdUnit.OldestSystemd} or later, and this host has {version}. "
                    + "Upgrade it, or write a unit of your own for `limen run`.");
        }

        if (!parsed.GetValue(yes) && !MayAsk(parsed))
            throw new InputException("protect asks before it changes the host, and cannot ask here. Give --yes.");
    }
}
