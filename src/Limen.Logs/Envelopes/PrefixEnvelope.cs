using System.Buffers;
using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>
/// A container's name before each line: Compose's and forego's <c>web-1  | </c>, or kubectl's <c>[pod/web/nginx] </c>.
/// </summary>
internal sealed class PrefixEnvelope() : Envelope("prefix")
{
    private static readonly SearchValues<byte> NameBytes =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-@/"u8);

    public override bool HasTime => false;

    public override Outcome Open(scoped ref Message message)
    {
        var cursor = new ByteCursor(message.Text);
        SkipColours(ref cursor);
        var isBracketed = cursor.Take("[pod/"u8);
        var name = cursor.Rest[..Math.Max(0, cursor.Rest.IndexOfAnyExcept(NameBytes))];
        cursor.Position += name.Length;
        if (name.IsEmpty || !(isBracketed ? cursor.Take(']') : TakeBar(ref cursor)))
            return Outcome.Unmatched;

        SkipColours(ref cursor);
        cursor.Take(' ');
        SkipColours(ref cursor);
        message.Host = name;
        message.Text = cursor.Rest;
        return Outcome.Event;
    }

    private static bool TakeBar(scoped ref ByteCursor cursor)
    {
        var isPadded = cursor.Take(' ');
        cursor.SkipSpaces();
        return isPadded && cursor.Take('|');
    }

    private static void SkipColours(scoped ref ByteCursor cursor)
    {
        while (cursor.Rest.StartsWith("\e["u8) && cursor.Rest.IndexOf((byte)'m') is > 0 and < 16 and var end)
            cursor.Position += end + 1;
    }
}
