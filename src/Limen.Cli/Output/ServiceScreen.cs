using System.Globalization;
using Limen.Cli.Host;
using Limen.Enforcing.Control;
using Limen.Reports.Wording;
using static Limen.Reports.Wording.Figures;

namespace Limen.Cli.Output;

/// <summary>The answers of <c>status</c>, <c>why</c>, <c>unban</c> and <c>allow</c>, for someone in a hurry.</summary>
/// <param name="terminal">Where they go.</param>
/// <param name="pick">The flag that picked the service, to repeat in a suggested command.</param>
internal sealed class ServiceScreen(Terminal terminal, string pick = "")
{
    public const int RowsShown = 8;

    private const int LongestSource = 44;

    private readonly Screen screen = new(terminal, OperatorScreen.Columns);

    public void ShowStatus(string name, ServiceStatus status, bool hasJail, bool isOfProtect)
    {
        var isTrial = status.Ports is null && !hasJail;
        var today = status.Today;
        var latest = status.LatestEvent is { } time ? $"; the latest attempt was {Ago(time)}" : ", with no attempt";
        screen.Paragraph($"{name} is running{Enforcement(status, hasJail)}")
            .Paragraph($"It reads {string.Join(", ", status.Inputs)}.")
            .Paragraph($"Since it started: {Count(status.Lines, "line")}{latest}.")
            .Paragraph($"Today (UTC): {Count(today.Failures, "failure")}, {Count(today.Logins, "login")}, "
                + $"{Count(today.Bans, "ban")}.")
            .Paragraph($"Sources {(isTrial ? "that would be " : "")}banned: {Count(status.BannedCount)}. "
                + $"Known from a login: {Count(status.Known)}.");
        if (status.Allowed.Count > 0)
            screen.Paragraph($"Always allowed: {string.Join(", ", status.Allowed)}.");

        if (status.Banned.Count > 0)
        {
            var rows = status.Banned.Select(ban => new[]
            {
                Source(ban.Source),
                Left(ban.Until),
                BanWording.CauseNamed(ban.Case ?? ban.Reason).Label(),
            });
            screen.Line().Table(new TextTable(["Latest bans", "Ends in", "After"], [.. rows], TextColumns: 3));
        }

        if (isTrial)
            ShowTrial(status);
        else if (status.Banned.Count > 0)
            screen.Line().Line($"To let someone back in: sudo limen unban ADDRESS{pick}");
        if (status.Advice is { } advice)
        {
            var how = isOfProtect ? $"run `sudo limen protect --sparing{pick}`" : "plan again with --sparing";
            screen.Line().Paragraph($"{advice} To change, {how}. The records are kept.");
        }
    }

    public void ShowWhy(SourceReport report)
    {
        var login = report.LatestLogin is { } time ? $"It last logged in {Ago(time)}" : "It has not logged in lately";
        var failures = report.Failures == 0 ? "no failure" : Count(report.Failures, "failure");
        var facts = $"{login}, and has {failures} against it.";
        if (report.BannedUntil is not { } until)
        {
            var verdict = report.Allowed ? "is allowed, so it is never banned" : "is not banned by Limen";
            screen.Paragraph($"{report.Source} {verdict}. {facts}");
            return;
        }

        var cause = BanWording.CauseNamed(report.Case ?? report.Reason).Explanation();
        screen.Paragraph($"{report.Source} is banned for another {Left(until)}, until {until}. {cause} {login}.")
            .Line()
            .Line($"To let it back in: sudo limen unban {report.Source}{pick}");
    }

    public void ShowChange(Verb verb, Change change) =>
        screen.Paragraph(verb switch
        {
            Verb.Unban when change.Lifted.Count == 0 =>
                $"{change.Source} was not banned by Limen. Any failures of it are cleared.",
            Verb.Unban =>
                $"{change.Source} may connect again, and its failures are cleared. The limit still applies to it; "
                + "`limen allow` would spare it for good.",
            Verb.Allow =>
                $"{change.Source} is allowed from now on, which lifts {Count(change.Lifted.Count, "ban")}. "
                + "`limen allow --remove` undoes that.",
            _ when change.Allowed => $"{change.Source} is off the list, but lies in a network that is still allowed.",
            _ => $"{change.Source} is under the limit again.",
        });

    private static string Enforcement(ServiceStatus status, bool hasJail)
    {
        if (status.FirewallFault is { } fault)
            return $", BUT ITS BANS ARE NOT IN FORCE: {fault}.";
        if (status.Ports is { } ports)
            return $", and its bans close {ports}.";
        return hasJail ? ", and fail2ban bans on its alerts." : " as a trial: it bans nobody.";
    }

    private static string Source(string source) => SafeText.Shortened(source, LongestSource);

    private void ShowTrial(ServiceStatus status)
    {
        if (status.LoginsDuringBans.Count == 0)
        {
            screen.Line().Line("It would have refused no login.");
            return;
        }

        var rows = status.LoginsDuringBans.Take(RowsShown).Select(login => new[] { Source(login.Source), login.Time });
        screen.Line().Table(new TextTable(["It would have refused a login from", "At"], [.. rows], TextColumns: 2));
    }

    private TimeSpan Until(string time) =>
        DateTimeOffset.Parse(time, CultureInfo.InvariantCulture) - terminal.Clock.GetUtcNow();

    private string Left(string time) => Span(Until(time));

    private string Ago(string time) => $"{Span(-Until(time))} ago";
}
