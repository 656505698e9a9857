using Limen.Logs.Inputs;
using Limen.Logs.Values;
using Microsoft.Win32.SafeHandles;

namespace Limen.Logs.Following;

/// <summary>An open file that may grow, shrink or be compressed, read by positions in its decoded text.</summary>
internal sealed class FileView : IDisposable
{
    private const int HeadBytes = 1024;

    private readonly SafeFileHandle handle;
    private (byte[] Head, bool IsVerbatim)? start;

    private FileView(string path, SafeFileHandle handle)
    {
        Path = path;
        this.handle = handle;
        Id = FileStatus.IdOf(handle);
        Refresh();
    }

    public string Path { get; }

    public long Id { get; }

    /// <summary>When it was last seen under the log's own name.</summary>
    public DateTimeOffset LastHeldName { get; set; }

    /// <summary>Changes whenever the content may have.</summary>
    public (long Length, DateTime LastWrite) Version { get; private set; }

    /// <summary>
    /// The first bytes as they were when first asked for. They tell one generation of a log from the next.
    /// </summary>
    public byte[] Head => (start ??= ReadStart()).Head;

    /// <summary>A copy that has not reached the end of its first line could be of any generation.</summary>
    public bool CanBeToldApart => Head.Length == HeadBytes || Head.Contains((byte)'\n');

    public bool IsVerbatim => (start ??= ReadStart()).IsVerbatim;

    /// <summary>Null if there is no such file at the moment.</summary>
    public static FileView? TryOpen(string path)
    {
        SafeFileHandle? handle = null;
        try
        {
            handle = UnlockedFile.Open(path);
            return new FileView(path, handle);
        }
        catch (Exception fault) when (fault is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
        catch (NotSupportedException fault)
        {
            handle?.Dispose();
            throw new InputException(
                $"{path}: a pipe can be followed only as standard input. Use `limen classify - --follow < PIPE`.",
                fault);
        }
    }

    public void Refresh()
    {
        Version = (RandomAccess.GetLength(handle), File.GetLastWriteTimeUtc(handle));
        start = null;
    }

    public Stream OpenAt(long offset)
    {
        if (IsVerbatim)
            return new PositionedStream(handle, offset);

        var text = Decoding.Open(new PeekStream(new PositionedStream(handle, 0))).Text;
        var skipped = new byte[1 << 16];
        while (offset > 0)
        {
            var read = text.Read(skipped.AsSpan(0, (int)Math.Min(offset, skipped.Length)));
            if (read == 0)
                break;
            offset -= read;
        }
        return text;
    }

    /// <summary>The bytes at a position now; fewer if the file ends first.</summary>
    public byte[] ReadAt(long offset, int length)
    {
        using var stream = new PeekStream(OpenAt(offset));
        return stream.Peek(length).ToArray();
    }

    public void Dispose() => handle.Dispose();

    private (byte[], bool) ReadStart()
    {
        var (text, isVerbatim) = Decoding.Open(new PeekStream(new PositionedStream(handle, 0)));
        using (text)
            return (text.Peek(HeadBytes).ToArray(), isVerbatim);
    }

    private sealed class PositionedStream(SafeFileHandle handle, long offset) : ReadOnlyStream(Null)
    {
        public override int Read(Span<byte> buffer)
        {
            var read = RandomAccess.Read(handle, buffer, offset);
            offset += read;
            return read;
        }
    }
}
