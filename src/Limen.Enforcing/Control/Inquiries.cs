using System.Net;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Services;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Control;

/// <summary>Answers an operator's questions about a guard. Use it only on the guard's thread.</summary>
internal sealed class Inquiries(Guard guard, TimeProvider clock)
{
    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    public static IPNetwork ParseTarget(string? text) =>
        Addresses.ParseNetwork(text ?? "") ?? throw new InputException(
            $"'{SafeText.Shortened(text ?? "", 60)}' is not an address. "
                + "Write it like 192.0.2.7 or 2001:db8::7; `limen status` lists the banned ones.");

    /// <summary>The part of the status that the guard knows.</summary>
    public ServiceStatus Status(int mostBans)
    {
        var today = guard.Activity.On(Now);
        var (latestBans, banCount) = LatestBans(mostBans);
        var banned = latestBans.Select(one =>
            new BannedSource(one.Source, Figures.Time(one.Ban.End), one.Ban.ReasonName(), one.Ban.Cause.Name(), null));
        var logins = guard.Activity.LoginsDuringBans
            .Select(one => new RefusableLogin(one.Source, Figures.Time(one.Time)));
        return new ServiceStatus
        {
            Running = true,
            LagSeconds = guard.LagSeconds,
            Known = guard.Rule.KnownSourcesAt(Now).Count(),
            Banned = [.. banned],
            BannedCount = banCount,
            LatestEvent = guard.LatestTime > 0 ? Figures.Time(guard.LatestTime) : null,
            Today = new Today(today.Failures, today.Logins, today.Bans),
            Added = [.. guard.Exemptions.Added.Select(NetworkText.Of)],
            Advice = guard.Policy.Remember is { IsSparing: false }
                ? new RuleWording(guard.Policy).WhatSparingSpares
                : null,
            LoginsDuringBans = [.. logins.Reverse()],
        };
    }

    public SourceReport Why(IPNetwork target)
    {
        var manual = ManualBanOver(target);
        if (guard.Grouping.NetworkOf(target.BaseAddress) is not { } network)
            return Report(NetworkText.Of(target), default, isAllowed: manual is null, manual);
        if (network.PrefixLength > target.PrefixLength)
        {
            return manual is not null
                ? Report(NetworkText.Of(target), default, isAllowed: false, manual)
                : throw new InputException(
                    $"{target} holds many sources. Name one address, or use `limen allow {target}`.");
        }

        var source = guard.NameOf(network);
        var standing = guard.StandingOf(source);
        var isAllowed = guard.Exemptions.NeverBan(network);
        var ruledEnd = standing.Ban?.End ?? 0;
        var ban = manual?.End > ruledEnd ? manual : standing.Ban;
        return Report(source, standing, isAllowed, isAllowed ? null : ban);
    }

    public AccountReport Account(string account)
    {
        var bans = guard.Bans().ToDictionary(ban => ban.Source, ban => ban.Ban);
        var sources =
            from standing in guard.Rule.SourcesOf(account, Now)
            let ban = bans.TryGetValue(standing.Source, out var own) ? own : ManualBanOver(standing.Source)
            where standing.Failures > 0 || ban is not null
            select new AccountSource(
                standing.Source,
                Service: null,
                standing.Failures,
                standing.HasLoggedIn,
                TimeOf(ban?.End),
                ban?.ReasonName(),
                ban?.Cause.Name());
        return new AccountReport(account, [.. sources]);
    }

    private static string? TimeOf(long? time) => time is { } seconds ? Figures.Time(seconds) : null;

    private static SourceReport Report(string source, SourceStanding standing, bool isAllowed, Ban? ban) =>
        new(
            source,
            Known: standing.LatestLogin is not null,
            standing.Failures,
            TimeOf(ban?.End),
            ban?.ReasonName(),
            isAllowed,
            TimeOf(standing.LatestLogin),
            ban?.Cause.Name());

    private Ban? ManualBanOver(string source) =>
        Addresses.ParseNetwork(source) is { } network ? ManualBanOver(network) : null;

    private Ban? ManualBanOver(IPNetwork target) =>
        guard.StandingManualBans()
            .Where(pair => pair.Key.Overlaps(target) && pair.Key.PrefixLength <= target.PrefixLength)
            .Select(pair => (Ban?)pair.Value)
            .MaxBy(ban => ban?.End);

    private (IEnumerable<StandingBan> Latest, long Count) LatestBans(int most)
    {
        var latest = new PriorityQueue<StandingBan, long>();
        var count = 0L;
        foreach (var ban in guard.Bans())
        {
            latest.Enqueue(ban, ban.Ban.Start);
            if (++count > most)
                latest.Dequeue();
        }

        return (latest.UnorderedItems.OrderByDescending(item => item.Priority).Select(item => item.Element), count);
    }
}
