using System.IO.Compression;

namespace Limen.Logs;

/// <summary>Reads gzip, and fails where the framework would quietly stop early.</summary>
internal sealed class StrictGzipStream(Stream compressed) : ReadOnlyStream(Open(compressed))
{
    public override int Read(Span<byte> buffer)
    {
        var read = Inner.Read(buffer);
        if (read > 0 || buffer.IsEmpty)
            return read;

        // A member with a damaged header ends the framework's stream. Only padding may be left.
        for (int left; (left = compressed.Read(buffer)) > 0;)
        {
            if (buffer[..left].ContainsAnyExcept((byte)0))
                throw new InvalidDataException("other data follows a gzip member");
        }

        return 0;
    }

    private static GZipStream Open(Stream compressed)
    {
        // Without this, a truncated archive reads as a shorter whole one.
        AppContext.SetSwitch("System.IO.Compression.UseStrictValidation", true);
        return new(compressed, CompressionMode.Decompress);
    }
}
