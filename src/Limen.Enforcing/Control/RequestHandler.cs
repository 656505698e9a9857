using System.Net;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Guarding;
using Limen.Logs.Events;
using Limen.Logs.Values;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Control;

/// <summary>Answers an operator's requests. Use it only on the thread that feeds the guard.</summary>
internal sealed class RequestHandler(
    Guard guard,
    Firewall? firewall,
    ReadTotals totals,
    IReadOnlyList<string> inputs,
    TimeProvider clock)
{
    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    public static IPNetwork ParseTarget(string text) =>
        Addresses.ParseNetwork(text) ?? throw new InputException(
            $"'{SafeText.Shortened(text, 60)}' is not an address. "
                + "Write it like 192.0.2.7 or 2001:db8::7; `limen status` lists the banned ones.");

    public Reply Answer(Request request)
    {
        try
        {
            return request.Verb switch
            {
                Verb.Status => new Reply { Status = Status(request.MostBansListed) },
                Verb.Why => new Reply { Source = Why(ParseTarget(request.Target)) },
                Verb.Unban => new Reply { Change = Unban(ParseTarget(request.Target)) },
                Verb.Allow => new Reply { Change = Allow(ParseTarget(request.Target)) },
                _ => new Reply { Change = Disallow(ParseTarget(request.Target)) },
            };
        }
        catch (InputException refusal)
        {
            return new Reply { Refusal = refusal.Message };
        }
    }

    private static string NameOf(IPNetwork network) =>
        network.PrefixLength == (Addresses.IsV4(network) ? 32 : 128)
            ? network.BaseAddress.ToString()
            : network.ToString();

    private static string? TimeOf(long? time) => time is { } seconds ? Figures.Time(seconds) : null;

    private ServiceStatus Status(int mostBans)
    {
        firewall?.Check();
        guard.Settle();
        var today = guard.Activity.On(Now);
        var (latestBans, banCount) = LatestBans(mostBans);
        var banned = latestBans.Select(one =>
            new BannedSource(one.Source, Figures.Time(one.Ban.End), one.Ban.Reason.Name(), one.Ban.Cause.Name()));
        var logins = guard.Activity.LoginsDuringBans
            .Select(one => new RefusableLogin(one.Source, Figures.Time(one.Time)));
        return new ServiceStatus
        {
            Running = true,
            Banning = firewall is { Fault: null },
            Lines = totals.Lines,
            LagSeconds = guard.LagSeconds,
            Known = guard.Rule.KnownSourcesAt(Now),
            Banned = [.. banned],
            BannedCount = banCount,
            Inputs = inputs,
            LatestEvent = guard.LatestTime > 0 ? Figures.Time(guard.LatestTime) : null,
            Ports = firewall?.Ports.ToString(),
            FirewallFault = firewall?.Fault,
            Today = new Today(today.Failures, today.Logins, today.Bans),
            Allowed = [.. guard.Exemptions.Allowed.Select(NameOf)],
            Advice = guard.Policy.Remember is { IsSparing: false }
                ? new RuleWording(guard.Policy).WhatSparingSpares
                : null,
            LoginsDuringBans = [.. logins.Reverse()],
        };
    }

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

    private SourceReport Why(IPNetwork target)
    {
        if (SourceOf(target) is not { } network)
            return new SourceReport(NameOf(target), Known: false, Failures: 0, null, null, Allowed: true, null);

        var source = SourceName(network);
        var standing = guard.Rule.StandingOf(source, Now);
        var isAllowed = guard.Exemptions.NeverBan(network);
        var ban = isAllowed ? null : standing.Ban;
        return new SourceReport(
            source,
            Known: standing.LatestLogin is not null,
            standing.Failures,
            TimeOf(ban?.End),
            ban?.Reason.Name(),
            isAllowed,
            TimeOf(standing.LatestLogin),
            ban?.Cause.Name());
    }

    private Change Unban(IPNetwork target)
    {
        var before = Why(target);
        if (before.Failures > 0 || before.BannedUntil is not null)
            guard.Pardon(before.Source);
        return new Change(before.Source, before.Allowed, before.BannedUntil is null ? [] : [before.Source]);
    }

    private Change Allow(IPNetwork target)
    {
        var network = Widened(target);
        if (network.PrefixLength == 0)
            throw new InputException($"{network} is everyone. To stop all bans, run `sudo limen protect --trial`.");

        var lifted = guard.Bans()
            .Select(ban => ban.Source)
            .Where(source => guard.Grouping.NetworkNamed(source) is { } one && network.Contains(one.BaseAddress))
            .ToList();
        lifted.ForEach(guard.Pardon);
        guard.Exemptions.Allow([.. guard.Exemptions.Allowed, network]);
        return new Change(NameOf(network), Allowed: true, lifted);
    }

    private Change Disallow(IPNetwork target)
    {
        var allowed = guard.Exemptions.Allowed;
        var network = allowed.Contains(target) ? target : Widened(target);
        if (!allowed.Contains(network))
        {
            var list = allowed.Count == 0 ? "is empty" : $"has {string.Join(", ", allowed.Select(NameOf))}";
            throw new InputException($"{NameOf(target)} is not on the list of `limen allow`, which {list}.");
        }

        guard.Exemptions.Allow(allowed.Where(other => other != network));
        return new Change(NameOf(network), guard.Exemptions.Cover(network), []);
    }

    /// <summary>A source is banned as a whole, so it is allowed as a whole.</summary>
    private IPNetwork Widened(IPNetwork target) =>
        guard.Grouping.NetworkOf(target.BaseAddress) is { } source && source.PrefixLength < target.PrefixLength
            ? source
            : target;

    /// <summary>Null if the policy ignores it.</summary>
    private IPNetwork? SourceOf(IPNetwork target)
    {
        var source = guard.Grouping.NetworkOf(target.BaseAddress);
        if (source?.PrefixLength > target.PrefixLength)
            throw new InputException($"{target} holds many sources. Name one address, or use `limen allow {target}`.");
        return source;
    }

    private string SourceName(IPNetwork source) => guard.Grouping.NameOf(Addresses.Bits(source.BaseAddress));
}
