using System.Text;
using Limen.Logs.Values;

namespace Limen.Logs.Inputs;

/// <summary>
/// The one place where a file, however it was saved, becomes UTF-8 lines. Everything is found from the content.
/// </summary>
internal static class Decoding
{
    private const int Glance = 4096;

    /// <summary>Returns the decoded stream, and whether its bytes are the file's own.</summary>
    public static (PeekStream Text, bool IsVerbatim) Open(PeekStream raw)
    {
        var text = ToLines(Decompress(raw));
        return (text, text == raw);
    }

    public static PeekStream Decompress(PeekStream raw)
    {
        const int MostLayers = 3;
        var bytes = raw;
        for (var layer = 0; layer < MostLayers; layer++)
        {
            if (Decompressor(bytes) is not { } inflated)
                break;
            bytes = new PeekStream(inflated);
        }

        return bytes;
    }

    public static PeekStream ToLines(PeekStream bytes)
    {
        if (Archives.IsZip(bytes) || Archives.IsTar(bytes))
        {
            throw new InputException(
                "this is an archive or a workbook, where one file is needed. Unpack it, or save the sheet as CSV.");
        }

        if (DockerFiles.IsOfLocalDriver(bytes))
            throw new InputException($"{DockerFiles.LocalDriverAdvice}.");

        var text = bytes;
        if (WideEncoding(text.Peek(Glance).Span) is { } encoding)
            text = new PeekStream(Encoding.CreateTranscodingStream(text, encoding, Encoding.UTF8));

        var start = text.Peek(Glance).Span;
        var mark = start.StartsWith("\uFEFF"u8) ? 3 : 0;
        if (JsonEntriesStream.KeyOf(text, mark) is { } key)
        {
            text = new PeekStream(new JsonLinesStream(new JsonEntriesStream(text, key)));
        }
        else if (JsonLinesStream.Fits(start[mark..]))
        {
            text.Skip(mark);
            text = new PeekStream(new JsonLinesStream(text));
        }
        else if (!start.Contains((byte)'\n')
            && start.TrimEnd((byte)'\r').Contains((byte)'\r')
            && !text.Peek(1 << 20).Span.Contains((byte)'\n'))
        {
            text = new PeekStream(new CarriageReturnStream(text));
        }

        return text;
    }

    private static Stream? Decompressor(PeekStream stream) =>
        stream.Peek(8).Span switch
        {
            [0x1f, 0x8b, ..] => new StrictGzipStream(stream),
            [0x28, 0xb5, 0x2f, 0xfd, ..] or [>= 0x50 and <= 0x5f, 0x2a, 0x4d, 0x18, ..] => Zstd(stream),
            [(byte)'B', (byte)'Z', (byte)'h', >= (byte)'1' and <= (byte)'9', .. var block]
                when block is [] or [0x31] or [0x31, 0x41, ..] or [0x17, ..] => UnpackingStream.Bzip2(stream),
            [0xfd, (byte)'7', (byte)'z', (byte)'X', ..] => UnpackingStream.Xz(stream),
            _ => null,
        };

    /// <summary>It takes the widest window that <c>zstd --long</c> can write, which is 2 GiB.</summary>
    private static ZstdSharp.DecompressionStream Zstd(PeekStream packed)
    {
        var stream = new ZstdSharp.DecompressionStream(packed, leaveOpen: false);
        stream.SetParameter(ZstdSharp.Unsafe.ZSTD_dParameter.ZSTD_d_windowLogMax, Environment.Is64BitProcess ? 31 : 30);
        return stream;
    }

    private static Encoding? WideEncoding(ReadOnlySpan<byte> start) =>
        start switch
        {
            [0xff, 0xfe, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xfe, 0xff, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: false),
            [0xff, 0xfe, ..] or [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
            [0xfe, 0xff, ..] or [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
            _ => null,
        };
}
