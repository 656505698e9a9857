using System.Net;
using Limen.Enforcing.Services;

namespace Limen.Enforcing.Actions;

/// <summary>
/// Writes the nft commands for Limen's table. Each length of prefix has hashed sets of its own, because nft reads a
/// whole set of intervals before it adds to it.
/// </summary>
/// <param name="name">Letters, digits, <c>-</c> and <c>_</c>.</param>
/// <param name="ports">By number.</param>
internal sealed class NftTable(string name, BannedPorts ports)
{
    private const string NewTcp = "tcp flags & (syn | ack) == syn";
    private const string NewUdp = "meta l4proto udp ct state new";

    private readonly HashSet<string> shapes = [];

    public string Name => name;

    /// <summary>How many kinds of source have sets. The table's rules change only when this does.</summary>
    public int Shapes => shapes.Count;

    public static string Delete(string name) => $"add table inet {name}\ndelete table inet {name}\n";

    /// <summary>Replaces any table of this name with one that bans nobody.</summary>
    public string Create()
    {
        shapes.Clear();
        var closed = ports.List is null ? "" : $"{ports.Protocol} dport {{ {ports.List.Replace(':', '-')} }}";

        // Before Docker's address translation, at -100, a packet for a published port is still addressed to this host.
        return Delete(name) + $$"""
            table inet {{name}} {
              chain bans {
              }
              chain guard {
                type filter hook prerouting priority -150; policy accept;
                iif lo accept
                {{closed}} fib daddr type local jump bans
              }
            }

            """;
    }

    /// <summary>Adds a source to a table that cannot have it yet.</summary>
    public void Add(TextWriter script, IPNetwork source, bool isKnown, long seconds)
    {
        Declare(script, source);
        script.Write(Element("add", source, isKnown, $" timeout {seconds / Windows.Day}d{seconds % Windows.Day}s"));
    }

    /// <summary>Deleting what is not there is an error, so it is added first, in the same transaction.</summary>
    public void Remove(TextWriter script, IPNetwork source)
    {
        if (!shapes.Contains(ShapeOf(source)))
            return;
        foreach (var isKnown in (ReadOnlySpan<bool>)[false, true])
            script.Write(Element("add", source, isKnown) + Element("delete", source, isKnown));
    }

    private static string ShapeOf(IPNetwork source) =>
        $"{(Addresses.IsV4(source) ? "ipv4" : "ipv6")}_{source.PrefixLength}";

    private static string SetOf(IPNetwork source, bool isKnown) =>
        $"{(isKnown ? "known" : "strangers")}_{ShapeOf(source)}";

    private string Element(string verb, IPNetwork source, bool isKnown, string timeout = "") =>
        $"{verb} element inet {name} {SetOf(source, isKnown)} {{ {source.BaseAddress}{timeout} }}\n";

    private void Declare(TextWriter script, IPNetwork source)
    {
        if (!shapes.Add(ShapeOf(source)))
            return;

        var isV4 = Addresses.IsV4(source);
        var ones = isV4 ? IPAddress.Broadcast : new IPAddress(Enumerable.Repeat(byte.MaxValue, 16).ToArray());
        var network = $"{(isV4 ? "ip" : "ip6")} saddr & {new IPNetwork(ones, source.PrefixLength).BaseAddress}";
        var settings = $"{{ type {(isV4 ? "ipv4_addr" : "ipv6_addr")}; flags timeout; }}";

        // Connection tracking would take a session from before the table for a new one, so TCP goes by its flags.
        string[] openings = ports.Protocol switch
        {
            "tcp" => [NewTcp],
            "udp" => [NewUdp],
            _ => [NewTcp, NewUdp],
        };
        string[] lines =
        [
            $"add set inet {name} {SetOf(source, isKnown: false)} {settings}",
            $"add set inet {name} {SetOf(source, isKnown: true)} {settings}",
            $"add rule inet {name} bans {network} @{SetOf(source, isKnown: false)} drop",
            .. openings.Select(opening =>
                $"add rule inet {name} bans {network} @{SetOf(source, isKnown: true)} {opening} drop"),
        ];
        script.Write(string.Join('\n', lines) + '\n');
    }
}
