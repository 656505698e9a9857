using System.Formats.Tar;
using System.IO.Compression;
using System.IO.Hashing;
using Limen.Logs.Values;

namespace Limen.Logs.Inputs;

/// <summary>
/// Opens an input as the logs that it holds: itself or, for tar and zip, each member in turn. Only a zip that is not
/// a file of its own is copied to disk.
/// </summary>
internal static class Archives
{
    private const int DeepestNesting = 3;
    private const long LargestInnerZip = 1_000_000_000;

    /// <summary>
    /// Each log can be read only during its own call, which is also given the count of the input's raw bytes read so
    /// far.
    /// </summary>
    public static void ForEachLog(LogInput input, Action<LogInput, PeekStream, Func<long>> read)
    {
        Guarded(input, () =>
        {
            using var file = input.Open();
            var raw = new PeekStream(file);
            Visit(input, raw, file.CanSeek ? file : null, 0, (log, bytes) =>
                read(log, bytes, () => file.CanSeek ? file.Position : raw.BytesFetched));
        });
    }

    public static bool IsZip(PeekStream bytes) =>
        bytes.Peek(4).Span is [(byte)'P', (byte)'K', 3, 4] or [(byte)'P', (byte)'K', 5, 6];

    public static bool IsTar(PeekStream bytes) =>
        bytes.Peek(262).Span is { Length: 262 } block && block.EndsWith("ustar"u8) && block.Contains((byte)0);

    private static void Visit(
        LogInput input,
        PeekStream raw,
        Stream? seekable,
        int depth,
        Action<LogInput, PeekStream> read)
    {
        SkipLeadingNuls(raw);
        using var bytes = Decoding.Decompress(raw);
        var isZip = IsZip(bytes);
        if (!isZip && !IsTar(bytes))
        {
            read(input, bytes);
            return;
        }

        if (depth == DeepestNesting)
        {
            throw new InputException(
                $"{input.Name}: archives are nested too deep. Unpack this one, and name the folder.");
        }

        // What was unpacked can be of any size, however small its file.
        var isUnpacked = depth > 0 || bytes != raw;
        using var spool = isZip && (isUnpacked || seekable is null) ? Spool(input.Name, bytes, isUnpacked) : null;
        var members = isZip ? ZipMembers(input.Name, spool ?? seekable!) : TarMembers(input.Name, bytes);
        foreach (var (path, lastWrite, content) in members.Where(member => !IsHidden(member.Path)))
        {
            // Reproducible archives date their members 1970 or 1980, which says nothing of a log's year.
            var date = lastWrite.ToUnixTimeSeconds() < Stamp.EarliestPlausible ? input.LastWrite : lastWrite;
            var member = new LogInput($"{input.Name}/{path}", () => content, Length: null, date);
            Guarded(member, () => Visit(member, new PeekStream(content), seekable: null, depth + 1, read));
        }
    }

    private static void Guarded(LogInput input, Action read)
    {
        try
        {
            read();
        }
        catch (Exception fault) when (InputException.IsFileFault(fault))
        {
            throw InputException.Unreadable(input.Name, fault);
        }
    }

    // Short runs stay, since UTF-16 and UTF-32 can start with NUL bytes.
    private static void SkipLeadingNuls(PeekStream raw)
    {
        while (raw.Peek(4).Span is [0, 0, 0, 0])
            raw.Skip(NulBytes.CountLeading(raw.Peek(1 << 16).Span));
    }

    private static bool IsHidden(string path) => path.Split('/').Any(part => part is ['.', not '.', ..] or "__MACOSX");

    private static IEnumerable<(string Path, DateTimeOffset LastWrite, Stream Content)> TarMembers(
        string name,
        PeekStream bytes)
    {
        using var archive = new TarReader(bytes, leaveOpen: true);
        while (NextEntry(name, archive) is { } entry)
        {
            var attributes = (entry as PaxTarEntry)?.ExtendedAttributes.Keys ?? [];
            if (attributes.Any(key => key.StartsWith("GNU.sparse.", StringComparison.Ordinal)))
                throw Sparse(name);
            if (entry.EntryType is TarEntryType.RegularFile or TarEntryType.V7RegularFile
                && entry.DataStream is { } content)
            {
                yield return (
                    entry.Name,
                    entry.ModificationTime,
                    new MemberStream(content, entry.Length, checksum: null));
            }
        }

        // Reading on to the end also checks the compression round it. Members after an early end mark would be lost.
        var rest = new byte[1 << 16];
        while (bytes.Read(rest) is > 0 and var length)
        {
            if (rest.AsSpan(0, length).ContainsAnyExcept((byte)0))
                throw new InvalidDataException("other data follows the archive's end");
        }
    }

    private static InputException Sparse(string name) =>
        new($"{name}: this archive holds a sparse file, as `tar -S` writes. Unpack it with tar, and name the folder.");

    private static TarEntry? NextEntry(string name, TarReader archive)
    {
        try
        {
            return archive.GetNextEntry();
        }
        catch (NotSupportedException fault) when (fault.Message.Contains(nameof(TarEntryType.SparseFile)))
        {
            throw Sparse(name);
        }
        catch (Exception fault)
            when (fault
                    is FormatException
                        or ArgumentException
                        or OverflowException
                        or NotSupportedException
                        or InvalidOperationException)
        {
            throw new InvalidDataException(fault.Message, fault);
        }
    }

    private static IEnumerable<(string Path, DateTimeOffset LastWrite, Stream Content)> ZipMembers(
        string name,
        Stream zip)
    {
        using var archive = new ZipArchive(zip, ZipArchiveMode.Read, leaveOpen: true);
        var otherReader = new Lazy<List<SharpCompress.Archives.IArchiveEntry>>(() => OtherReaderOf(zip));
        if (archive.GetEntry("[Content_Types].xml") is not null || archive.GetEntry("mimetype") is not null)
            throw new InputException($"{name}: this is a workbook or a document. Save the sheet as CSV.");
        foreach (var (index, entry) in archive.Entries.Index().Where(member => member.Item.Name.Length > 0))
        {
            if (entry.IsEncrypted)
            {
                throw new InputException(
                    $"{name}: {entry.FullName} is encrypted. Unpack the archive, and name the folder.");
            }

            yield return (
                entry.FullName,
                entry.LastWriteTime,
                new MemberStream(Open(entry, () => otherReader.Value[index]), entry.Length, entry.Crc32));
        }
    }

    /// <summary>The framework inflates fastest, but knows neither bzip2 nor LZMA.</summary>
    private static Stream Open(ZipArchiveEntry entry, Func<SharpCompress.Archives.IArchiveEntry> otherwise)
    {
        try
        {
            return entry.Open();
        }
        catch (InvalidDataException)
        {
            return UnpackingStream.OfZipMember(() => otherwise().OpenEntryStream());
        }
    }

    private static List<SharpCompress.Archives.IArchiveEntry> OtherReaderOf(Stream zip) =>
        [.. SharpCompress.Archives.Zip.ZipArchive.OpenArchive(zip, new() { LeaveStreamOpen = true }).Entries];

    /// <summary>A zip's index is at its end, so it must be a file.</summary>
    private static FileStream Spool(string name, Stream bytes, bool isBounded)
    {
        var spool = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.None,
            1 << 16,
            FileOptions.DeleteOnClose);
        try
        {
            var buffer = new byte[1 << 16];
            while (bytes.Read(buffer) is > 0 and var length)
            {
                if (isBounded && spool.Position + length > LargestInnerZip)
                    throw new InputException($"{name}: a zip inside an archive may have 1 GB. Unpack it first.");
                spool.Write(buffer, 0, length);
            }

            return spool;
        }
        catch
        {
            spool.Dispose();
            throw;
        }
    }

    /// <summary>The framework checks neither a member's length nor its checksum.</summary>
    private sealed class MemberStream(Stream content, long length, uint? checksum) : ReadOnlyStream(content)
    {
        private readonly Crc32 crc = new();
        private long seen;

        public override int Read(Span<byte> buffer)
        {
            var read = Inner.Read(buffer);
            seen += read;
            if (checksum is not null)
                crc.Append(buffer[..read]);
            var hasEnded = read == 0 && !buffer.IsEmpty;
            if (hasEnded && (seen != length || (checksum ?? 0) != crc.GetCurrentHashAsUInt32()))
                throw new InvalidDataException("its length or checksum does not match");
            return read;
        }

        // The tar reader still needs a member's stream to find the next one.
        protected override bool OwnsInner => checksum is not null;
    }
}
