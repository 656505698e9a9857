using System.Runtime.CompilerServices;
using Limen.Logs.Values;

namespace Limen.Logs.Formats.Logins;

/// <summary>
/// sshd's lines that are no attempt to Limen, and a failure to fail2ban's stock filter. They serve only to replay
/// fail2ban, and never put a hit on anyone.
/// </summary>
internal static class SshdRemarks
{
    /// <summary>The peer is empty if the line leaves it to the one before.</summary>
    public static bool TryRead(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> peer)
    {
        var cursor = new ByteCursor(line);
        SkipLevel(ref cursor);
        peer = default;
        if (cursor.Take("Disconnecting: Too many authentication failures"u8))
            return true;
        if (cursor.Take("ROOT LOGIN REFUSED FROM "u8))
            peer = cursor.Word();
        else if (cursor.Take("Received disconnect from "u8))
            peer = cursor.Rest.IndexOf(": Auth fail"u8) > 0 ? cursor.Word().TrimEnd((byte)':') : default;
        else if (EndsWithPeer(cursor) && line.LastIndexOf(" from "u8) is >= 0 and var from)
            peer = new ByteCursor(line[(from + " from ".Length)..]).Word();
        return !peer.IsEmpty;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void SkipLevel(scoped ref ByteCursor cursor)
    {
        if (!cursor.Take("error: "u8))
            cursor.Take("fatal: "u8);
    }

    private static bool EndsWithPeer(ByteCursor cursor) =>
        cursor.Take("maximum authentication attempts exceeded for "u8)
        || cursor.Take("Failed none for "u8)
        || cursor.Take("Failed publickey for invalid user "u8)
        || (cursor.Take("User "u8) && cursor.Rest.IndexOf(" not allowed because "u8) > 0);
}
