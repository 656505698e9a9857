using System.Net;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Control;

/// <summary>Carries out an operator's orders to a guard. Use it only on the guard's thread.</summary>
internal sealed class Orders(Guard guard, TimeProvider clock)
{
    public const string NotOnList = "is not on the list of `limen allow`";

    private const int SourcesNamed = 5;

    private readonly Inquiries inquiries = new(guard, clock);

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    private Exemptions Exemptions => guard.Exemptions;

    /// <summary>It also lifts a ban by hand of a network round the address, which could not get in otherwise.</summary>
    public Change Unban(IPNetwork target)
    {
        var before = inquiries.Why(target);
        var lifted = new List<string>();
        if (guard.Grouping.NetworkNamed(before.Source) is not null)
        {
            // The firewall may hold a ban whose record is gone, or was cleared by another node, so this is never idle.
            if (!before.Allowed && guard.StandingOf(before.Source).Ban is not null)
                lifted.Add(before.Source);
            guard.Pardon(before.Source);
        }

        lifted.AddRange(LiftManualBans(network => network.Overlaps(target)));
        return new Change(before.Source, before.Allowed, [.. lifted.Distinct()]);
    }

    public Change UnbanAll()
    {
        var lifted = guard.Bans().Select(ban => ban.Source).ToList();
        LiftManualBans(_ => true);
        guard.Bans().Select(ban => ban.Source).ToList().ForEach(guard.Pardon);
        guard.Reconsider();
        return new Change("all", Allowed: false, lifted);
    }

    public Change Allow(IPNetwork target)
    {
        var network = Exemptions.Widened(target);
        if (network.PrefixLength == 0)
            throw new InputException($"{network} is everyone. To stop all bans, run `sudo limen protect --trial`.");

        var manual = LiftManualBans(banned => banned.Overlaps(network));
        var ruled = guard.Bans().Select(ban => ban.Source).Where(source => IsIn(network, source)).ToList();
        ruled.ForEach(guard.Pardon);

        // Another machine may hold a ban of it that this one has never seen.
        if (guard.Rule.IsShared && guard.Grouping.NetworkOf(network.BaseAddress) == network)
            guard.Pardon(guard.NameOf(network));
        Exemptions.Added = [.. Exemptions.Added, network];

        // The firewall may hold bans there whose records are gone.
        guard.Reconsider();
        return new Change(NetworkText.Of(network), Allowed: true, [.. ruled.Union(manual)]);
    }

    public Change Disallow(IPNetwork target)
    {
        var added = Exemptions.Added;
        var network = added.Contains(target) ? target : Exemptions.Widened(target);
        if (!added.Contains(network))
        {
            var list = added.Count == 0 ? "is empty" : $"has {string.Join(", ", added.Select(NetworkText.Of))}";
            var inFile = Exemptions.FromFile.Any(allowed => allowed.Overlaps(target))
                ? " The host's file allows it, so take it out there."
                : "";
            throw new InputException($"{NetworkText.Of(target)} {NotOnList}, which {list}.{inFile}");
        }

        Exemptions.Added = [.. added.Where(other => other != network)];
        guard.Reconsider();
        return new Change(NetworkText.Of(network), Exemptions.Cover(network), []);
    }

    public SourceReport Ban(IPNetwork target, long seconds, bool isForced)
    {
        var network = RequireBannable(target, isForced);
        var length = Math.Clamp(seconds, 1, Policy.LongestWindowSeconds);
        guard.Order(network, new Ban(Now, Now + length, BanCause.Manual));
        return inquiries.Why(network);
    }

    /// <summary>Returns the network that a ban of the target would close.</summary>
    public IPNetwork RequireBannable(IPNetwork target, bool isForced)
    {
        var network = Exemptions.Widened(target);
        var name = NetworkText.Of(network);
        if (Covered([.. Exemptions.OfHost, .. HostAddresses.Loopback], network) is { } own)
            throw new InputException($"{name} covers {own}, which is this host's own. Ban a smaller network.");
        if (Covered([.. Exemptions.Added, .. Exemptions.FromFile, .. guard.Grouping.Ignored], network) is { } allowed)
        {
            throw new InputException(
                $"{name} covers {allowed}, which is allowed or ignored. Ban a smaller network, or take that off its "
                    + "list; `limen allow` shows the allowed.");
        }

        var known = isForced ? [] : guard.Rule.KnownSourcesAt(Now).Where(source => IsIn(network, source)).ToList();
        if (known.Count == 0)
            return network;
        var more = known.Count > SourcesNamed ? $" and {known.Count - SourcesNamed} more" : "";
        throw new InputException(
            $"{name} covers {string.Join(", ", known.Take(SourcesNamed))}{more}, from which someone has logged in. "
                + "To ban it all the same, add --force.");
    }

    private static bool IsIn(IPNetwork network, string source) =>
        Addresses.ParseNetwork(source) is { } one && network.Overlaps(one);

    private string? Covered(IEnumerable<IPNetwork> spared, IPNetwork network) =>
        spared.Where(one => Exemptions.Widened(one).Overlaps(network)).Select(NetworkText.Of).FirstOrDefault();

    private List<string> LiftManualBans(Func<IPNetwork, bool> isMeant)
    {
        var standing = guard.StandingManualBans().Select(pair => pair.Key).Where(isMeant).ToList();
        foreach (var network in guard.ManualBans.Keys.Where(isMeant).ToList())
            guard.Order(network, ban: null);
        return standing.ConvertAll(NetworkText.Of);
    }
}
