using System.Net;

namespace Limen.Enforcing.Guarding;

/// <summary>A ban of an address or a network, or the end of one. It is small, since a million may be in hand.</summary>
/// <param name="First">The network's first address.</param>
/// <param name="PrefixLength">As its own family counts it.</param>
/// <param name="End">In Unix seconds. A ban that was lifted has 0.</param>
/// <param name="IsKnown">If so, it refuses only new connections.</param>
internal readonly record struct NetworkBan(UInt128 First, byte PrefixLength, long End, bool IsKnown)
{
    public IPNetwork Network => new(Addresses.FromBits(First), PrefixLength);

    /// <summary>The same for every ban of one network.</summary>
    public (UInt128 First, byte PrefixLength) Key => (First, PrefixLength);

    public static NetworkBan Of(IPNetwork network, long end, bool isKnown = false) =>
        new(Addresses.Bits(network.BaseAddress), (byte)network.PrefixLength, end, isKnown);

    public static NetworkBan Lifted(IPNetwork network) => Of(network, end: 0);
}

/// <summary>
/// What follows a ban or its end. The guard's own thread calls these, so an action queues any work that may wait.
/// </summary>
internal interface IBanAction
{
    /// <summary>Whether it acts on bans, and not on alerts alone.</summary>
    bool KeepsBans => true;

    /// <summary>Whether it has just started, or has lost track, and so is to be given <see cref="Replace"/>.</summary>
    bool WantsAllBans => false;

    /// <summary>A source has reached its threshold, or taken bait.</summary>
    void Announce(in Alert alert) { }

    /// <summary>These bans are new, changed or lifted. The list may be empty, and is the caller's.</summary>
    void Apply(IReadOnlyList<NetworkBan> changes);

    /// <summary>These are all the bans that stand. The list never changes, so it may be kept.</summary>
    void Replace(IReadOnlyList<NetworkBan> bans) { }
}
