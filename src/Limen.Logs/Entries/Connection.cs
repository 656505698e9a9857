using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Limen.Logs.Values;

namespace Limen.Logs.Entries;

/// <summary>A line's place in a login, in the order in which they happen.</summary>
internal enum LoginStep : byte
{
    None,

    /// <summary>No attempt yet, but it names the account of the connection's next one.</summary>
    Named,

    /// <summary>A failure whose source only the connection's end will show.</summary>
    FailedUnseen,
    InvalidUser,
    RefusedByPam,
    FailedInteractive,
    Failed,

    /// <summary>A failure that is written twice.</summary>
    FailedTwice,

    /// <summary>A notice of failure, which may repeat an earlier line.</summary>
    Refused,
    Succeeded,

    /// <summary>A web request that got a 401. It is a failure only if it had a name.</summary>
    Challenged,

    /// <summary>A web request with a name, which was served.</summary>
    Served,

    /// <summary>An end that shows no failure by itself.</summary>
    Closed,
    Ended,

    /// <summary>No attempt, and no event, but a line that fail2ban counts.</summary>
    Remark,
}

/// <summary>The host and the process that wrote a line, as one number.</summary>
/// <param name="Id">The number.</param>
/// <param name="IsShared">Whether it is the same for every connection, as in a container's output.</param>
internal readonly record struct Sender(ulong Id, bool IsShared)
{
    public static Sender Of(ReadOnlySpan<byte> host, ReadOnlySpan<byte> processId) =>
        new(Mix(Mix(0, host), processId), IsShared: processId.IsEmpty);

    /// <summary>The port is 0 if the line has none.</summary>
    public Connection ConnectionTo(ReadOnlySpan<byte> peer, int port) => new(Mix(Id, peer), port, IsShared);

    // A hash of its own, because state files keep these and the framework's change with each run.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Mix(ulong hash, ReadOnlySpan<byte> part)
    {
        var length = (ulong)part.Length;
        for (; part.Length >= sizeof(ulong); part = part[sizeof(ulong)..])
            hash = BitMixer.Of(hash ^ BinaryPrimitives.ReadUInt64LittleEndian(part));
        return BitMixer.Of(hash ^ (length << (8 * part.Length)) ^ BigEndian(part));
    }

    /// <summary>Up to seven bytes as a number. Two reads that overlap are quicker than a loop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong BigEndian(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length >= sizeof(uint))
        {
            var head = (ulong)BinaryPrimitives.ReadUInt32BigEndian(bytes) << (8 * (bytes.Length - sizeof(uint)));
            return head | BinaryPrimitives.ReadUInt32BigEndian(bytes[^sizeof(uint)..]);
        }

        var number = 0UL;
        foreach (var next in bytes)
            number = (number << 8) | next;
        return number;
    }
}

/// <summary>A sender and a peer, as one number.</summary>
/// <param name="Id">The number.</param>
/// <param name="Port">The peer's port, or 0.</param>
/// <param name="NeedsPort">Whether only the port tells the peer's connections apart.</param>
internal readonly record struct Connection(ulong Id, int Port, bool NeedsPort);
