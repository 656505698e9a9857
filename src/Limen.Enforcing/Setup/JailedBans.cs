using System.Net;
using Limen.Enforcing.Control;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Setup;

/// <summary>Where fail2ban bans, its ends are the true ones, and replace those of Limen's records.</summary>
internal sealed class JailedBans(Dictionary<IPNetwork, DateTimeOffset> ends)
{
    /// <summary>The jail may still hold a source that Limen has let go, as after a daily limit's midnight.</summary>
    public SourceReport Correct(SourceReport report) =>
        EndOf(report.Source) is { } end
            ? report with { BannedUntil = end, Reason = report.Reason ?? BanReason.Limit.Name() }
            : report;

    public ServiceStatus Correct(ServiceStatus status) =>
        status with { Banned = [.. status.Banned.Select(ban => ban with { Until = EndOf(ban.Source) ?? ban.Until })] };

    private string? EndOf(string source) =>
        Addresses.ParseNetwork(source) is { } network && ends.TryGetValue(network, out var end)
            ? Figures.Time(end.ToUnixTimeSeconds())
            : null;
}
