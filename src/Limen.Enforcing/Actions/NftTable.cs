using System.Net;
using Limen.Enforcing.Guarding;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Actions;

/// <summary>
/// Writes the nft commands for one of Limen's tables, and knows what that table should then hold. Each length of prefix
/// has hashed sets of its own, because nft reads a whole set of intervals before it adds to it.
/// </summary>
/// <param name="name">Letters, digits, <c>-</c>, <c>_</c> and <c>.</c>.</param>
/// <param name="ports">By number.</param>
internal sealed class NftTable(string name, BannedPorts ports)
{
    private const string NewTcp = "tcp flags & (syn | ack) == syn";
    private const string NewUdp = "meta l4proto udp ct state new";
    private const int WitnessesInSet = 16;

    // A ban that ends sooner may be gone by the time that nft looks for it.
    private const int WitnessSeconds = 30;

    private readonly HashSet<string> shapes = [];

    // For each set, the bans that end last. While one of them is in the kernel, nobody has emptied that set.
    private readonly Dictionary<string, List<NetworkBan>> witnesses = [];

    public string Name => name;

    /// <summary>How many kinds of source have sets. The table's rules change only when this does.</summary>
    public int Shapes => shapes.Count;

    // Connection tracking would take a session from before the table for a new one, so TCP goes by its flags.
    private string[] Openings =>
        ports.Protocol switch
        {
            "tcp" => [NewTcp],
            "udp" => [NewUdp],
            _ => [NewTcp, NewUdp],
        };

    /// <summary>The table that holds the bans while the main one is made anew.</summary>
    public static string BridgeOf(string name) => $"{name}.next";

    public static string Delete(string name) => $"add table inet {name}\ndelete table inet {name}\n";

    public static string DeleteWithBridge(string name) => Delete(name) + Delete(BridgeOf(name));

    /// <summary>Replaces any table of this name with one that bans nobody.</summary>
    public string Create()
    {
        shapes.Clear();
        witnesses.Clear();
        var closed = ports.List is null ? "" : $"{ports.Protocol} dport {{ {ports.List.Replace(':', '-')} }}";

        // Before Docker's address translation, at -100, a packet for a published port is still addressed to this host.
        // After it, one for a port that is redirected, or published under another number, has the service's own.
        return Delete(name) + $$"""
            table inet {{name}} {
              chain bans {
              }
              chain guard {
                type filter hook prerouting priority -150; policy accept;
                iif lo accept
                {{closed}} fib daddr type local jump bans
              }
              chain translated {
                type filter hook prerouting priority -90; policy accept;
                iif lo accept
                {{closed}} ct status dnat ct direction original jump bans
              }
            }

            """;
    }

    /// <summary>Those that are not over, by the name of their set.</summary>
    public static IEnumerable<(string Set, IEnumerable<NetworkBan> Bans)> BySet(
        IEnumerable<NetworkBan> bans,
        long now) =>
        from ban in bans
        where ban.End > now
        group ban by KindOf(ban) into inSet
        select (SetOf(inSet.First()), inSet.AsEnumerable());

    /// <summary>The few of each set that end last.</summary>
    public static List<NetworkBan> WitnessesAmong(IEnumerable<NetworkBan> bans)
    {
        var latest = new Dictionary<int, PriorityQueue<NetworkBan, long>>();
        foreach (var ban in bans)
        {
            if (!latest.TryGetValue(KindOf(ban), out var ofSet))
                latest[KindOf(ban)] = ofSet = new();
            if (ofSet.Count < WitnessesInSet)
                ofSet.Enqueue(ban, ban.End);
            else
                ofSet.EnqueueDequeue(ban, ban.End);
        }

        var kept = latest.Values.SelectMany(ofSet => ofSet.UnorderedItems, (_, item) => item.Element);
        return [.. kept.OrderByDescending(ban => ban.End)];
    }

    /// <summary>Adds those that are not over. One that the table has already stays as it is.</summary>
    public void Add(TextWriter script, IEnumerable<NetworkBan> bans, long now)
    {
        foreach (var (set, inSet) in BySet(bans, now))
        {
            Declare(script, inSet.First());
            var elements = inSet.Select(ban => Timed(ban, now));
            script.Write($"add element inet {name} {set} {{ {string.Join(", ", elements)} }}\n");
            witnesses[set] = WitnessesAmong(inSet.Concat(witnesses.GetValueOrDefault(set, [])));
        }
    }

    /// <summary>Deleting what is not there is an error, so it is added first, in the same transaction.</summary>
    public void Remove(TextWriter script, NetworkBan ban)
    {
        if (!shapes.Contains(ShapeOf(ban)))
            return;
        foreach (var set in new[] { SetOf(ban with { IsKnown = false }), SetOf(ban with { IsKnown = true }) })
        {
            script.Write(Element("add", set, ban) + Element("delete", set, ban));
            witnesses.GetValueOrDefault(set)?.RemoveAll(witness => witness.Key == ban.Key);
        }
    }

    /// <summary>
    /// Commands that change nothing, and fail if a set has lost its bans. They start each transaction that adds bans,
    /// since those become the witnesses, and would hide a flush that came before them.
    /// </summary>
    public string Probe(long now) =>
        string.Concat(
            from set in witnesses
            from ban in set.Value.Take(1)
            where ban.End > now + WitnessSeconds
            select Element("delete", set.Key, ban) + $"add element inet {name} {set.Key} {{ {Timed(ban, now)} }}\n");

    /// <summary>This table's part of what <c>nft list ruleset</c> printed.</summary>
    public List<string> PartOf(string ruleset) =>
    [
        .. ruleset.Split('\n')
            .SkipWhile(line => !line.StartsWith($"table inet {name} ", StringComparison.Ordinal))
            .TakeWhile(line => line != "}"),
    ];

    /// <summary>Whether a listing of it has every rule.</summary>
    public bool IsWhole(List<string> listing)
    {
        const int HookedChains = 2;

        // One for strangers, and one for each way in which a known source opens a connection.
        var dropsForShape = 1 + Openings.Length;
        return LinesWith(" jump bans") == HookedChains
            && LinesWith(" drop") == Shapes * dropsForShape
            && LinesWith("flags dormant") == 0;

        int LinesWith(string text) => listing.Count(line => line.Contains(text, StringComparison.Ordinal));
    }

    /// <summary>The same for all bans of one set, and far quicker to make than its name.</summary>
    private static int KindOf(NetworkBan ban) =>
        (ban.PrefixLength * 4) + (Addresses.IsV4(ban.First) ? 2 : 0) + (ban.IsKnown ? 1 : 0);

    private static string Timeout(long seconds) => $"{seconds / Windows.Day}d{seconds % Windows.Day}s";

    private static string Timed(NetworkBan ban, long now) => $"{AddressOf(ban)} timeout {Timeout(ban.End - now)}";

    private static IPAddress AddressOf(NetworkBan ban) => Addresses.FromBits(ban.First);

    private static string ShapeOf(NetworkBan ban) =>
        $"{(Addresses.IsV4(ban.First) ? "ipv4" : "ipv6")}_{ban.PrefixLength}";

    private static string SetOf(NetworkBan ban) => $"{(ban.IsKnown ? "known" : "strangers")}_{ShapeOf(ban)}";

    private string Element(string verb, string set, NetworkBan ban) =>
        $"{verb} element inet {name} {set} {{ {AddressOf(ban)} }}\n";

    private void Declare(TextWriter script, NetworkBan ban)
    {
        if (!shapes.Add(ShapeOf(ban)))
            return;

        var isV4 = Addresses.IsV4(ban.First);
        var ones = isV4 ? IPAddress.Broadcast : Addresses.FromBits(UInt128.MaxValue);
        var network = $"{(isV4 ? "ip" : "ip6")} saddr & {new IPNetwork(ones, ban.PrefixLength).BaseAddress}";
        var settings = $"{{ type {(isV4 ? "ipv4_addr" : "ipv6_addr")}; flags timeout; }}";
        var strangers = SetOf(ban with { IsKnown = false });
        var known = SetOf(ban with { IsKnown = true });
        string[] lines =
        [
            $"add set inet {name} {strangers} {settings}",
            $"add set inet {name} {known} {settings}",
            $"add rule inet {name} bans {network} @{strangers} drop",
            .. Openings.Select(opening => $"add rule inet {name} bans {network} @{known} {opening} drop"),
        ];
        script.Write(string.Join('\n', lines) + '\n');
    }
}
