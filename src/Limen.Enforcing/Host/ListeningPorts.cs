using System.Globalization;
using Limen.Logs.Values;

namespace Limen.Enforcing.Host;

/// <summary>A TCP socket that listens. A program that binds the same port again gets another inode.</summary>
internal readonly record struct ListeningPort(int Port, string Inode);

internal static class ListeningPorts
{
    private const string Listens = "0A";

    /// <summary>Those of this network namespace, or none if the kernel does not tell.</summary>
    public static HashSet<ListeningPort> On(Machine machine) =>
        [.. In(machine.PathOf("/proc/net/tcp")), .. In(machine.PathOf("/proc/net/tcp6"))];

    /// <summary>The kernel lists these first, so the connections of a busy server are not read.</summary>
    private static List<ListeningPort> In(string table)
    {
        try
        {
            return File.ReadLines(table)
                .Skip(1)
                .Select(row => row.Split(' ', StringSplitOptions.RemoveEmptyEntries))
                .TakeWhile(fields => fields[3] == Listens)
                .Select(fields => new ListeningPort(PortOf(fields[1]), Inode: fields[9]))
                .ToList();
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            return [];
        }
    }

    private static int PortOf(string address) =>
        int.Parse(address.Split(':')[1], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
}
