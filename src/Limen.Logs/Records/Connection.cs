using System.Buffers.Binary;
using Limen.Logs.Values;

namespace Limen.Logs.Records;

/// <summary>A line's place in a login, in the order in which they happen.</summary>
internal enum LoginStep : byte
{
    None,
    InvalidUser,
    Failed,
    Ended,
}

/// <summary>A host, a process id and a peer, as one number; and the peer's port where the line has it.</summary>
internal readonly record struct Connection(ulong Id, int Port)
{
    // A hash of its own, because state files keep these and the framework's change with each run.
    public static Connection Of(ReadOnlySpan<byte> host, ReadOnlySpan<byte> processId, ReadOnlySpan<byte> peer, int port) =>
        new(Mix(Mix(Mix(0, host), processId), peer), port);

    private static ulong Mix(ulong hash, ReadOnlySpan<byte> part)
    {
        var last = (ulong)part.Length;
        for (; part.Length >= sizeof(ulong); part = part[sizeof(ulong)..])
            hash = Scramble.Of(hash ^ BinaryPrimitives.ReadUInt64LittleEndian(part));
        foreach (var next in part)
            last = (last << 8) | next;
        return Scramble.Of(hash ^ last);
    }
}
