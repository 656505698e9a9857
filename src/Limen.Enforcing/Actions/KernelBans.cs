using Limen.Enforcing.Guarding;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Actions;

/// <summary>
/// One service's table in the kernel. Its methods wait for nft, and return its complaint or null. One thread uses it.
/// </summary>
internal sealed class KernelBans(Nft nft, string name, BannedPorts ports, TimeProvider clock)
{
    // nft takes about a kilobyte of memory for each.
    private const int MostBansInOneCall = 1000;

    private readonly NftTable table = new(name, ports);
    private List<string>? firstListing;
    private uint? checkedGeneration;

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    /// <summary>
    /// Makes the table anew, and leaves no ban open meanwhile. One transaction replaces a small table. While a large
    /// one is filled, a second table holds the same bans.
    /// </summary>
    /// <param name="bans">All that stand.</param>
    /// <param name="takeNewBans">Gives those that have begun since it was last called, which need not wait.</param>
    public string? Rebuild(IReadOnlyList<NetworkBan> bans, Func<List<NetworkBan>> takeNewBans)
    {
        firstListing = null;
        checkedGeneration = null;
        var bridge = new NftTable(NftTable.BridgeOf(name), ports);
        var needsBridge = bans.Count > MostBansInOneCall && table.PartOf(nft.List().Output).Count > 0;
        if (needsBridge && Fill(bridge, bans, takeNewBans, ending: "") is { } complaint)
            return complaint;
        return Fill(table, bans, takeNewBans, ending: NftTable.Delete(bridge.Name));
    }

    public string? Apply(IEnumerable<NetworkBan> changes)
    {
        var shapes = table.Shapes;
        string? complaint = null;
        foreach (var some in changes.Chunk(MostBansInOneCall))
        {
            complaint = Change(table, removed: some, added: some);
            if (complaint is not null)
                break;
        }

        if (table.Shapes != shapes)
            firstListing = null;
        return complaint;
    }

    /// <summary>Whether the table is as it was left, or else the complaint of an nft that could not tell.</summary>
    public (bool IsIntact, string? Complaint) Check()
    {
        var generation = NetfilterSocket.Generation();
        if (generation is not null && generation == checkedGeneration)
            return (true, null);

        var ruleset = nft.List();
        if (!ruleset.Succeeded)
            return (false, ruleset.Complaint);
        var listing = table.PartOf(ruleset.Output);
        firstListing ??= listing;
        var probe = table.Probe(Now);
        var isIntact = table.IsWhole(listing)
            && listing.SequenceEqual(firstListing)
            && (probe == "" || nft.DryRun(probe) is null);
        checkedGeneration = isIntact ? generation : null;
        return (isIntact, null);
    }

    private string? Fill(
        NftTable target,
        IReadOnlyList<NetworkBan> bans,
        Func<List<NetworkBan>> takeNewBans,
        string ending)
    {
        // A large table starts with the bans that end last. They make its sets, and show any flush until it is full.
        var isSmall = bans.Count <= MostBansInOneCall;
        var complaint = nft.Run(script =>
        {
            script.Write(target.Create());
            target.Add(script, isSmall ? bans : NftTable.WitnessesAmong(bans), Now);
            script.Write(isSmall ? ending : "");
        });
        if (complaint is not null || isSmall)
            return complaint;

        using var kernel = new NetfilterSocket();
        foreach (var some in bans.Chunk(NetfilterSocket.MostBansInOneMessage))
        {
            complaint = AddByNft(target, takeNewBans());
            if (complaint is null && !TryAddDirectly(kernel, target, some))
                complaint = AddByNft(target, some);
            if (complaint is not null)
                return complaint;
        }

        return ending == "" ? null : nft.Run(target.Probe(Now) + ending);
    }

    /// <summary>Through nft, parsing the bans takes most of the time.</summary>
    private bool TryAddDirectly(NetfilterSocket kernel, NftTable target, IEnumerable<NetworkBan> bans)
    {
        var now = Now;
        return NftTable.BySet(bans, now).All(inSet => kernel.TryAdd(target.Name, inSet.Set, inSet.Bans, now));
    }

    private string? AddByNft(NftTable target, IReadOnlyList<NetworkBan> bans) =>
        bans.Count == 0 ? null : Change(target, removed: [], added: bans.DistinctBy(ban => ban.Key));

    private string? Change(NftTable target, NetworkBan[] removed, IEnumerable<NetworkBan> added) =>
        nft.Run(script =>
        {
            script.Write(target.Probe(Now));
            foreach (var ban in removed)
                target.Remove(script, ban);
            target.Add(script, added, Now);
        });
}
