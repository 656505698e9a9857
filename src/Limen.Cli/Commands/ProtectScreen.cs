using System.Text.Json;
using Limen.Analysis.Logins;
using Limen.Cli.Host;
using Limen.Cli.Output;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Control;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Enforcing.Setup;
using Limen.Reports.Wording;

namespace Limen.Cli.Commands;

/// <summary>What <c>protect</c> says before and after it changes a host. As JSON, it says only the result.</summary>
internal sealed class ProtectScreen(Terminal terminal, bool asJson)
{
    private const string HowToBeTold =
        "Only `limen status` will tell you of a break-in, a banned user or a fault. To get a message, add a table "
        + $"[notify] with a `webhook`, `mail` or `command` to {HostSettings.UsualPath}.";

    private readonly Screen screen = new(terminal, OperatorScreen.Columns);

    private Machine Machine => terminal.Machine;

    public void ShowOfferOfSparing(ServiceSettings service, bool willAsk)
    {
        var offer = new RuleWording(Planner.PlanRemembering(TimeSpan.FromSeconds(Remembering.UsualMemorySeconds)));
        var how = willAsk ? "" : $" To change, add --sparing --name {service.ServiceName.Short}.";
        if (!asJson)
            screen.Paragraph($"{service.ServiceName} has the strict rule. {offer.WhatSparingSpares}{how}").Line();
    }

    public void ShowIntent(
        HostChanges changes,
        Dictionary<string, PlannedLogins> planned,
        List<string> notes,
        bool isDryRun)
    {
        foreach (var (service, step, _) in changes.Services)
        {
            var plan = planned.GetValueOrDefault(service.FromFile!.Name)?.Plan;
            if (plan is not null)
                ShowPlan(service, plan, isOneOfSeveral: changes.Services.Count > 1);
            if (plan is null && step == ServiceStep.None)
                continue;
            Warn(SetupChecks.Warnings(service, knowsPorts: true));
            if (!asJson)
                screen.Paragraph(ServiceWording.Job(service));
        }

        if (asJson || changes.Described.Count == 0)
            return;
        notes.ForEach(note => screen.Paragraph(note));
        var lead = isDryRun ? "Nothing was changed. Without --dry-run, this would:" : "This will:";
        screen.Line(lead).Lines(changes.Described);
    }

    public void ShowResult(HostChanges changes, List<ServiceDefinition> services, bool isDryRun)
    {
        var each = services.Select(service => RunningService.Of(service.Name, Machine))
            .Select(service => service.Status(asJson ? 0 : StatusScreen.BansShown(services.Count)));
        var status = isDryRun || services.Count == 0 ? null : HostAnswers.Of([.. each], problems: []);
        var others = Unprotected(services);
        if (asJson)
        {
            PrintJson(changes.Described, status, others);
        }
        else
        {
            if (changes.Described.Count == 0)
                ShowNoChange(services, status);
            else if (status is not null)
                ShowStatus(status);
            if (changes.Described.Count > 0 && services is [{ FromFile.Notify.Channels: [] }, ..])
                screen.Line().Paragraph(HowToBeTold);
            foreach (var other in others)
                screen.Line().Paragraph($"To protect {other} here too: sudo limen protect --name {other}");
        }

        WarnOfRivalJails(services);
    }

    public void ShowRemoval(ServiceName service, List<string> paths, bool isDryRun)
    {
        var lead = isDryRun ? "Without --dry-run, this would remove" : "Removed";
        if (asJson)
            PrintJson(paths.ConvertAll(path => $"Remove {path}"), status: null, others: []);
        else
            screen.Line($"{lead} {service}, its bans, and:").Lines(paths);
    }

    private void ShowStatus(ServiceStatus status)
    {
        screen.Line();
        new StatusScreen(terminal, pick: "", jailed: []).Show(status);
    }

    private void ShowNoChange(List<ServiceDefinition> services, ServiceStatus? status)
    {
        screen.Paragraph($"Nothing to change: the host matches {HostSettings.UsualPath}.");
        foreach (var trial in services.Where(service => service.FromFile!.IsTrial))
        {
            var flags = $"--no-trial --name {trial.Name.Short}";
            screen.Paragraph($"{trial.Name} is a trial, and bans nobody. To end that, add {flags}.");
        }

        Warn(status?.Problems ?? []);
    }

    private void ShowPlan(ServiceDefinition service, RememberingPlan plan, bool isOneOfSeveral)
    {
        if (!asJson && isOneOfSeveral)
            screen.Heading($"{service.Name}");
        if (!asJson)
            RememberingScreen.ShowPlan(terminal, plan, isOfProtect: true).Line();

        var jails = new Fail2banJails(Machine);
        var unmodelled = jails.EnabledFor(service.Options.Format).Take(1).SelectMany(jails.UnmodelledIn).ToList();
        if (!asJson && unmodelled.Count > 0)
            screen.Paragraph($"Today's jail also has {string.Join(" and ", unmodelled)}, which its column leaves out.");
        var words = new RememberingWording(plan) { HowToPlanAgain = "Run this with --replan" };
        Warn(asJson ? [.. words.Replay.BreakIns, .. words.Doubts] : words.Doubts);
    }

    /// <summary>The names of services that this host runs, whose jails no service of Limen's would replace.</summary>
    private List<string> Unprotected(List<ServiceDefinition> services)
    {
        var covered = services.SelectMany(service => service.Options.Format?.Service?.Jails ?? []).ToList();
        var installed = ServiceName.InstalledOn(Machine);
        return
        [
            .. from format in new ServiceFinder(terminal).InstalledFormats
            where !format.Service!.Jails.Intersect(covered).Any() && !installed.Contains(ServiceName.Of(format.Name))
            select format.Name,
        ];
    }

    private void PrintJson(List<string> changes, ServiceStatus? status, List<string> others) =>
        Json.Print(terminal, json =>
        {
            json.WriteBoolean("changed", changes.Count > 0);
            json.Texts("changes", changes);
            json.Texts("couldProtect", others);
            json.WritePropertyName("status");
            JsonSerializer.Serialize(json, status!, MessageJson.Default.ServiceStatus);
        });

    private void Warn(IEnumerable<string> warnings)
    {
        terminal.Out.Flush();
        foreach (var warning in warnings)
            terminal.WarnWithin(OperatorScreen.Columns, warning);
    }

    private void WarnOfRivalJails(List<ServiceDefinition> services)
    {
        var stems = services.Where(service => !service.FromFile!.IsTrial)
            .SelectMany(service => service.Options.Format?.Service?.Jails ?? []);
        foreach (var jail in new Fail2banHost(Machine).ActiveJails().Where(jail => stems.Any(jail.StartsWith)))
        {
            Warn([$"fail2ban's jail {jail} still bans for the same logins. To turn it off:"]);
            terminal.Tell($"  printf '[{jail}]\\nenabled = false\\n' | sudo tee /etc/fail2ban/jail.d/zz-{jail}.local");
            terminal.Tell("  sudo fail2ban-client reload");
        }
    }
}
