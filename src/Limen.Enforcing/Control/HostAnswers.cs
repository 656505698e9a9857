namespace Limen.Enforcing.Control;

/// <summary>One answer for a host, from those of its services. RFC 3339 times in UTC sort as text.</summary>
internal static class HostAnswers
{
    /// <param name="each">Every service's status, with its name. One that is down has only a problem.</param>
    /// <param name="problems">Those of the host itself.</param>
    public static ServiceStatus Of(IReadOnlyList<ServiceStatus> each, IEnumerable<string> problems)
    {
        var ofServices = each.SelectMany(one =>
            one.Problems.Select(problem => each.Count > 1 && one.Running ? $"{one.Service}: {problem}" : problem));
        return new ServiceStatus
        {
            Running = each.All(one => one.Running),
            Banning = each.All(one => one.Banning),
            Lines = each.Sum(one => one.Lines),
            LagSeconds = each.Max(one => one.LagSeconds),
            Known = each.Sum(one => one.Known),
            Banned = [.. each.SelectMany(one => one.Banned)],
            BannedCount = each.Sum(one => one.BannedCount),
            Inputs = [.. each.SelectMany(one => one.Inputs).Distinct()],
            LatestEvent = Latest(each.Select(one => one.LatestEvent)),
            Ports = Joined(each.Select(one => one.Ports)),
            FirewallFault = Joined(each.Select(one => one.FirewallFault)),
            Today = new Today(
                each.Sum(one => one.Today.Failures),
                each.Sum(one => one.Today.Logins),
                each.Sum(one => one.Today.Bans)),
            Allowed = [.. each.SelectMany(one => one.Allowed).Distinct()],
            Added = [.. each.SelectMany(one => one.Added).Distinct()],
            Problems = [.. problems, .. ofServices],
            Findings =
                [.. each.SelectMany(one => one.Findings).OrderByDescending(one => one.Time, StringComparer.Ordinal)],
            Notifies = [.. each.SelectMany(one => one.Notifies).Distinct()],
            Trial = each.Any(one => one.Trial),
            Hooks = each.Any(one => one.Hooks),
            Advice = each.Select(one => one.Advice).FirstOrDefault(advice => advice is not null),
            LoginsDuringBans = [.. each.SelectMany(one => one.LoginsDuringBans)],
            Services = each,
        };
    }

    /// <summary>The ban that ends last stands for all.</summary>
    public static SourceReport Of(IReadOnlyList<SourceReport> each) =>
        each.MaxBy(one => one.BannedUntil ?? "", StringComparer.Ordinal)! with
        {
            Service = null,
            Known = each.Any(one => one.Known),
            Failures = each.Sum(one => one.Failures),
            Allowed = each.All(one => one.Allowed),
            LatestLogin = Latest(each.Select(one => one.LatestLogin)),
            Services = each,
        };

    public static Change Of(IReadOnlyList<Change> each) =>
        new(each[0].Source, each.All(one => one.Allowed), [.. each.SelectMany(one => one.Lifted).Distinct()])
        {
            Services = each,
        };

    private static string? Latest(IEnumerable<string?> times) => times.Max(StringComparer.Ordinal);

    private static string? Joined(IEnumerable<string?> texts) =>
        texts.OfType<string>().Distinct().ToList() is [_, ..] some ? string.Join("; ", some) : null;
}
