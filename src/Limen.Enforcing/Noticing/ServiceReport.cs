using Limen.Analysis.Counts;
using Limen.Analysis.Watching;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Noticing;

/// <summary>The report on a log, or on a service's log together with what that service found itself.</summary>
internal static class ServiceReport
{
    public static FindingWording WordingFor(string? service, string? format, bool bans) =>
        new(service, IsSsh: AccountNames.KeepCaseIn(format), bans);

    /// <param name="census">Of the log.</param>
    /// <param name="since">In Unix seconds.</param>
    /// <param name="wording">For the log's findings.</param>
    /// <param name="ofService">The running service's own, or null.</param>
    public static ReportWording Of(Census census, long since, FindingWording wording, IReadOnlyList<Notice>? ofService)
    {
        var report = LogWatcher.Report(census, since);

        // The service knows whom it banned. The log may reach back to before the service began.
        var ofLog = report.Findings
            .Where(finding => ofService is null || finding.Kind != FindingKind.LockedOut)
            .Select(wording.Of)
            .Where(finding =>
                ofService?.Any(own => own.Kind == finding.Kind && own.Account == finding.Account) != true);
        var findings = ofLog.Concat(ofService ?? [])
            .OrderBy(one => one.Rank())
            .ThenBy(one => one.Time, StringComparer.Ordinal);
        return new ReportWording(report, wording.Service, [.. findings]) { Doubt = DataWarnings.HiddenClients(census) };
    }
}
