using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>
/// A time before each line, as <c>docker logs -t</c>, s6 and many programs' own files have it. Windows' OpenSSH and
/// Dropbear put the process id before that.
/// </summary>
internal sealed class StampEnvelope() : Envelope("stamp")
{
    public override Outcome Open(scoped ref Message message)
    {
        var cursor = new ByteCursor(message.Text);
        var afterFirst = cursor;
        var first = afterFirst.Word().Trim("[]"u8);
        var hasProcessId = first.Length is > 0 and < 8 && !first.ContainsAnyExceptInRange((byte)'0', (byte)'9');
        if (hasProcessId)
            cursor = afterFirst;
        if (!LeadingStamp.TryTake(ref cursor, out var time))
            return Outcome.Unmatched;

        // s6 writes two spaces. Gitea indents by a tab the further lines of a message, which a client can choose.
        cursor.Take(' ');
        message.OfferTime(time);
        message.ProcessId = hasProcessId ? first : message.ProcessId;
        message.Text = cursor.Rest;
        return Outcome.Event;
    }
}
