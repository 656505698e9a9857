using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Envelopes;

/// <summary>Kubernetes' container logs, and Podman's: <c>TIME stdout F TEXT</c>, with P for F on a piece.</summary>
internal sealed class CriEnvelope() : SplittingEnvelope("cri")
{
    // The stamp, the stream and the flag end within this.
    private const int LongestHeader = 48;

    public override Outcome Open(scoped ref Message message)
    {
        var cursor = new ByteCursor(message.Text);
        var time = cursor.Word();
        var stream = cursor.Word();
        var flags = cursor.Word();
        var isHeader = time is [_, _, _, _, (byte)'-', _, _, (byte)'-', _, _, (byte)'T', ..]
            && (stream.SequenceEqual("stdout"u8) || stream.SequenceEqual("stderr"u8))
            && flags is [(byte)'F' or (byte)'P'] or [(byte)'F' or (byte)'P', (byte)':', ..];
        if (!isHeader)
            return Outcome.Skip("the line has no CRI header");

        message.OfferTime(time);
        message.Text = cursor.Rest;
        return Join(ref message, stream, isLast: flags[0] == 'F');
    }

    protected override SplittingEnvelope Fresh() => new CriEnvelope();

    protected override bool MayBePiece(ReadOnlySpan<byte> line) =>
        line[..Math.Min(line.Length, LongestHeader)].Contains((byte)'P');
}
