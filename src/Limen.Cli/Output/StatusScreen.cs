using Limen.Cli.Host;
using Limen.Enforcing.Control;
using Limen.Enforcing.Services;
using Limen.Reports.Wording;
using static Limen.Reports.Wording.Figures;

namespace Limen.Cli.Output;

/// <summary>The answer of <c>status</c>: problems first, then each service, then the bans.</summary>
/// <param name="terminal">Where it goes.</param>
/// <param name="pick">The flag that picked the services, to repeat in a suggested command.</param>
/// <param name="jailed">The services whose alerts fail2ban bans on.</param>
internal sealed class StatusScreen(Terminal terminal, string pick, IReadOnlyList<string> jailed)
{
    public const int LongestSource = 44;

    private const int RowsShown = 8;
    private const int FindingsShown = 3;

    private readonly Screen screen = new(terminal, OperatorScreen.Columns);

    /// <summary>For each service, so that the table is about as long for any number of them.</summary>
    public static int BansShown(int services) => Math.Max(2, RowsShown / services);

    public void Show(ServiceStatus host)
    {
        if (host.Problems.Count > 0)
            screen.Line(host.Problems.Count == 1 ? "PROBLEM" : "PROBLEMS").Bullets(host.Problems).Line();

        var running = host.Services!.Where(service => service.Running).ToList();
        foreach (var (index, service) in running.Index())
        {
            if (index > 0)
                screen.Line();
            ShowService(service);
        }

        if (host.Findings.Count > 0)
            ShowFindings(host.Findings);
        if (host.Allowed.Count > 0)
            screen.Line().Paragraph($"Always allowed: {SafeText.Shortened(string.Join(", ", host.Allowed), 200)}.");
        if (host.Banned.Count > 0)
            ShowBans(host);
        if (running.Find(service => service.Advice is not null) is { } advised)
            screen.Line().Paragraph($"{advised.Advice} To change, {HowToSpare(advised)}. The records are kept.");
    }

    private static string Source(string source) => SafeText.Shortened(source, LongestSource);

    private bool IsJailed(ServiceStatus service) => service.Service is { } name && jailed.Contains(name);

    private bool BansNobody(ServiceStatus service) => service is { Ports: null, Hooks: false } && !IsJailed(service);

    private void ShowService(ServiceStatus status)
    {
        var today = status.Today;
        var name = status.Service is null ? "Limen" : $"{ServiceName.Of(status.Service)}";
        var latest = status.LatestEvent is { } time
            ? $"; the latest attempt was {terminal.Clock.Ago(time)}"
            : ", with no attempt";
        screen.Paragraph($"{name} is running{Enforcement(status)}")
            .Paragraph($"It reads {string.Join(", ", status.Inputs)}.")
            .Paragraph($"Since it started: {Count(status.Lines, "line")}{latest}.")
            .Paragraph($"Today (UTC): {Count(today.Failures, "failure")}, {Count(today.Logins, "login")}, "
                + $"{Count(today.Bans, "ban")}.")
            .Paragraph($"Addresses {(BansNobody(status) ? "that would be " : "")}banned: {Count(status.BannedCount)}. "
                + $"Addresses that have logged in: {Count(status.Known)}.");
        if (BansNobody(status))
            ShowTrial(status);
    }

    private string Enforcement(ServiceStatus status)
    {
        if (status.FirewallFault is not null)
            return ", BUT ITS BANS ARE NOT IN FORCE.";
        if (status.Ports is { } ports)
            return $", and its bans close {ports}{(status.Hooks ? " and run its hooks" : "")}.";
        if (status.Hooks)
            return ", and bans through its hooks.";
        if (IsJailed(status))
            return ", and fail2ban bans on its alerts.";
        var isTrial = status.Trial || status.Settings is null;
        return isTrial ? " as a trial: it bans nobody." : ", and only writes alerts.";
    }

    private void ShowTrial(ServiceStatus status)
    {
        var rows = status.LoginsDuringBans.Take(RowsShown).Select(login => new[] { Source(login.Source), login.Time });
        if (status.LoginsDuringBans.Count == 0)
            screen.Line("It would have refused no login.");
        else
            screen.Table(new TextTable(["It would have refused a login from", "At"], [.. rows], TextColumns: 2));
        if (status.Trial)
            screen.Paragraph($"To end the trial, {HowToEndTrial(status)}.");
    }

    private string HowToEndTrial(ServiceStatus service) =>
        pick == ""
            ? $"run `sudo limen protect --no-trial --name {service.Service}`"
            : "take `trial` out of limen.toml, and reload the service";

    /// <summary>A fault is among the problems while it lasts.</summary>
    private void ShowFindings(IReadOnlyList<Notice> all)
    {
        var findings = all.Where(finding => finding.Kind != Notice.NameOf(FindingKind.Fault)).ToList();
        if (findings.Count > 0)
        {
            var shown = findings.OrderBy(finding => finding.Rank()).Take(FindingsShown);
            screen.Line().Line("Findings of the past week").Bullets(shown.Select(one => $"{one.Kind}: {one.Text}"));
        }

        var others = Math.Max(0, findings.Count - FindingsShown);
        var faults = all.Count - findings.Count;
        var command = pick.StartsWith(" --state", StringComparison.Ordinal) ? "status --json" : "report";
        if (others + faults > 0)
        {
            var what = others > 0 ? $"all {Count(all.Count)} findings" : "the faults";
            screen.Line().Line($"For {what} of the past week: sudo limen {command}{pick}");
        }
    }

    private void ShowBans(ServiceStatus host)
    {
        var isWhole = host.Banned.Count == host.BannedCount;
        var columns = host.Services!.Count > 1 ? 4 : 3;
        string[] header = [isWhole ? "Banned" : "Latest bans", "Ends in", "After", "Service"];
        var rows = host.Banned.Select(ban => new[]
        {
            Source(ban.Source),
            terminal.Clock.Left(ban.Until),
            BanWording.CauseNamed(ban.Case ?? ban.Reason).Label(),
            ban.Service ?? "",
        });
        screen.Line().Table(new TextTable(header[..columns], [.. rows.Select(row => row[..columns])], columns));
        if (!isWhole)
            screen.Line($"  For all {Count(host.BannedCount)}: sudo limen status --all{pick}");
        if (host.Services.Any(service => service.BannedCount > 0 && !BansNobody(service)))
            screen.Line().Line($"To let someone back in: sudo limen unban ADDRESS{pick}");
    }

    private string HowToSpare(ServiceStatus service)
    {
        if (service.Service is null || IsJailed(service))
            return "run `limen plan LOG --sparing` for a new policy";
        return pick == ""
            ? $"run `sudo limen protect --sparing --name {service.Service}`"
            : "take `strict` out of limen.toml, and reload the service";
    }
}
