using Limen.Cli.Host;
using Limen.Enforcing.Control;
using Limen.Reports.Wording;
using static Limen.Reports.Wording.Figures;

namespace Limen.Cli.Output;

/// <summary>The answers of <c>why</c>, <c>unban</c>, <c>allow</c> and <c>ban</c>, for someone in a hurry.</summary>
/// <param name="terminal">Where they go.</param>
/// <param name="pick">The flag that picked the services, to repeat in a suggested command.</param>
internal sealed class ServiceScreen(Terminal terminal, string pick)
{
    private const int SourcesShown = 15;

    private readonly Screen screen = new(terminal, OperatorScreen.Columns);
    private readonly TimeProvider clock = terminal.Clock;

    public void ShowWhy(SourceReport host)
    {
        if (host.BannedUntil is null)
        {
            var verdict = host.Allowed ? "is allowed, so it is never banned" : "is not banned by Limen";
            var failures = host.Failures == 0 ? "no failure" : Count(host.Failures, "failure");
            screen.Paragraph($"{host.Source} {verdict}. {LatestLogin(host)}, and has {failures} against it.");
            return;
        }

        var banning = host.Services!.Where(report => report.BannedUntil is not null);
        foreach (var alike in banning.GroupBy(report => report with { Service = null }))
        {
            var (report, until) = (alike.Key, alike.Key.BannedUntil!);
            var services = string.Join(" and ", alike.Select(one => one.Service));
            var from = host.Services!.Count > 1 ? $" from {services}" : "";
            var cause = BanWording.CauseNamed(report.Case ?? report.Reason).Explanation(report.Known);
            var lead = $"{report.Source} is banned{from} for another {clock.Left(until)}, until {until}.";
            screen.Paragraph($"{lead} {cause} {LatestLogin(report)}.").Line();
        }

        screen.Line($"To let it back in: sudo limen unban {host.Source}{pick}");
    }

    public void ShowAccount(AccountReport report)
    {
        var account = SafeText.Shortened(report.Account, 60);
        var banned = report.Sources.Where(one => one.BannedUntil is not null).DistinctBy(one => one.Source).Count();
        if (report.Sources.Count == 0)
        {
            screen.Paragraph($"No address has a failure at {account} against it, and none that has logged in to it "
                + "is banned. Check the name's spelling, or ask for the address.");
            return;
        }

        var rows = report.Sources.Take(SourcesShown).Select(one => new[]
        {
            SafeText.Shortened(one.Source, StatusScreen.LongestSource),
            one.Service ?? "",
            one.Known ? "yes" : "no",
            one.BannedUntil is { } until ? clock.Left(until) : "not banned",
            Count(one.Failures),
        });
        screen.Paragraph($"Of the addresses that fail at {account} or log in to it, Limen bans {Count(banned)}.")
            .Line()
            .Table(new TextTable(["Address", "Service", "Logs in", "Ban ends in", "Failures"], [.. rows], 4));
        if (report.Sources.Count > SourcesShown)
            screen.Line($"  --json lists {Count(report.Sources.Count - SourcesShown)} more.");
        if (banned > 0)
            screen.Line().Line($"To let one back in: sudo limen unban ADDRESS{pick}");
    }

    public void ShowBan(SourceReport report) =>
        screen.Paragraph($"{report.Source} is banned for {clock.Left(report.BannedUntil!)}.")
            .Line($"To undo that: sudo limen unban {report.Source}{pick}");

    public void ShowAllowed(AllowReport report, string? path)
    {
        if (report.File.Count > 0)
            screen.Line($"Allowed by {path ?? "the host's file"}:").Lines(report.File);
        if (report.Added.Count > 0)
            screen.Line("Added by `limen allow`:").Lines(report.Added);
        if (report.File.Count + report.Added.Count == 0)
            screen.Line("Nothing is allowed, but for this host's own addresses.");
    }

    public void ShowChange(Verb verb, Change change) =>
        screen.Paragraph(verb switch
        {
            Verb.UnbanAll => $"Lifted {Count(change.Lifted.Count, "ban")}. Whoever goes on failing is banned again.",
            Verb.Unban when change.Lifted.Count == 0 =>
                $"{change.Source} was not banned by Limen. Any failures of it are cleared.",
            Verb.Unban =>
                $"{change.Source} may connect again, and its failures are cleared.{AlsoLifted(change)} If it goes on "
                + "failing, it is banned again; `limen allow` would spare it for good.",
            Verb.Allow =>
                $"{change.Source} is allowed from now on, which lifts {Count(change.Lifted.Count, "ban")}. "
                + "`limen allow --remove` undoes that.",
            _ when change.Allowed => $"{change.Source} is off the list, but lies in a network that is still allowed.",
            _ => $"{change.Source} can be banned again.",
        });

    private static string AlsoLifted(Change change) =>
        change.Lifted.Except([change.Source]).ToList() is [_, ..] others
            ? $" That ends the ban by hand of {string.Join(" and ", others)}."
            : "";

    private string LatestLogin(SourceReport report) =>
        report.LatestLogin is { } time ? $"It last logged in {clock.Ago(time)}" : "It has not logged in lately";
}
