using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Limen;

/// <summary>
/// A <see cref="LoginRecord"/> as memory, state files and shared stores hold it. docs/files.md gives the layout. Equal
/// records have equal bytes.
/// </summary>
internal static class RecordBytes
{
    // Policy 3 still writes the first version, so that it can share Redis with nodes of release 1.2.
    private const byte StrictVersion = 1;
    private const byte SparingVersion = 2;

    // In the second version, a ban's cause is in the upper half of the byte that names the parts.
    private const int CauseShift = 4;

    // The sizes of the parts. Most records are a stranger's, with a header and one or two failures.
    private const int Header = 6;
    private const int Pair = 12;
    private const int Failure = Pair + 1;

    [Flags]
    private enum Parts : byte
    {
        None = 0,
        Ban = 1,
        BanIsForBait = 2,
        Grace = 4,
    }

    [Flags]
    private enum Marks : byte
    {
        None = 0,
        AtBait = 1,
        ClearedByAnyLogin = 2,
        ClearedByNoLogin = 4,
        ListedSinceBan = 8,
    }

    public static int LengthOf(in LoginRecord record) =>
        LengthOf(PartsOf(record), record.Logins.Length, record.Failures.Length);

    public static byte[] Write(in LoginRecord record)
    {
        var bytes = new byte[LengthOf(record)];
        Write(record, bytes);
        return bytes;
    }

    public static void Write(in LoginRecord record, Span<byte> bytes)
    {
        var parts = PartsOf(record);
        var cause = record is { IsSparing: true, Ban: { } banned } ? banned.Cause : default;
        bytes[0] = record.IsSparing ? SparingVersion : StrictVersion;
        bytes[1] = (byte)((int)parts | ((int)cause << CauseShift));
        bytes[2] = (byte)record.Place;
        bytes[3] = (byte)record.Logins.Length;
        BinaryPrimitives.WriteUInt16LittleEndian(bytes[4..], (ushort)record.Failures.Length);

        var rest = bytes[Header..];
        if (record.Ban is { } ban)
            WritePair(ref rest, ban.Start, (uint)ban.Seconds);
        else if (record.PardonedAt is { } pardon)
            WritePair(ref rest, pardon, 0);
        if (record.Grace.Taken > 0)
            WritePair(ref rest, record.Grace.Day, (uint)record.Grace.Taken);
        foreach (var login in record.Logins)
            WritePair(ref rest, login.Time, login.Account);
        foreach (var failure in record.Failures)
        {
            rest[0] = (byte)MarksOf(failure);
            rest = rest[1..];
            WritePair(ref rest, failure.Time, failure.Account);
        }
    }

    /// <summary>No bytes are an empty record.</summary>
    /// <exception cref="InvalidDataException">The bytes are no record, or one of a later version.</exception>
    public static LoginRecord Read(ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
            return LoginRecord.Empty;
        if (bytes.Length < Header || bytes[0] is not (StrictVersion or SparingVersion))
            throw Damaged();
        var parts = (Parts)bytes[1];
        var logins = NewArray<KeptLogin>(bytes[3]);
        var failures = NewArray<KeptFailure>(BinaryPrimitives.ReadUInt16LittleEndian(bytes[4..]));
        if (bytes.Length != LengthOf(parts, logins.Length, failures.Length))
            throw Damaged();

        var rest = bytes[Header..];
        Ban? ban = null;
        long? pardon = null;
        if (parts.HasFlag(Parts.Ban))
        {
            var (start, seconds) = ReadPair(ref rest);
            var cause = parts.HasFlag(Parts.BanIsForBait) ? BanCause.Bait : (BanCause)(bytes[1] >> CauseShift);

            // A pardon is written as a ban of no length, which release 1.2 takes for one that is over.
            if (seconds == 0)
                pardon = start;
            else
                ban = new Ban(start, start + seconds, cause);
        }

        var (graceDay, graceTaken) = parts.HasFlag(Parts.Grace) ? ReadPair(ref rest) : default;
        foreach (ref var login in logins.AsSpan())
        {
            var (time, account) = ReadPair(ref rest);
            login = new KeptLogin(time, account);
        }

        foreach (ref var failure in failures.AsSpan())
        {
            var marks = (Marks)rest[0];
            rest = rest[1..];
            var (time, account) = ReadPair(ref rest);
            failure = new KeptFailure(time, account, ClearedByOf(marks), marks.HasFlag(Marks.AtBait))
            {
                IsListedSinceBan = marks.HasFlag(Marks.ListedSinceBan),
            };
        }

        return new LoginRecord
        {
            Logins = ImmutableCollectionsMarshal.AsImmutableArray(logins),
            Failures = ImmutableCollectionsMarshal.AsImmutableArray(failures),
            Ban = ban,
            PardonedAt = pardon,
            Place = bytes[2],
            IsSparing = bytes[0] == SparingVersion,
            Grace = (graceDay, (int)graceTaken),
        };
    }

    /// <summary>Far quicker than reading the whole record.</summary>
    public static bool IsBannedAt(ReadOnlySpan<byte> bytes, long time)
    {
        if (bytes.Length < Header + Pair || !((Parts)bytes[1]).HasFlag(Parts.Ban))
            return false;

        var rest = bytes[Header..];
        var (start, seconds) = ReadPair(ref rest);
        var isPardon = seconds == 0;
        return !isPardon && time < start + seconds;
    }

    private static Parts PartsOf(in LoginRecord record) =>
        (record is { Ban: null, PardonedAt: null } ? Parts.None : Parts.Ban)
        | (record.Ban is { Reason: BanReason.Bait } ? Parts.BanIsForBait : Parts.None)
        | (record.Grace.Taken > 0 ? Parts.Grace : Parts.None);

    private static Marks MarksOf(KeptFailure failure) =>
        (failure.IsAtBait ? Marks.AtBait : Marks.None)
        | (failure.ClearedBy == ClearedBy.AnyLogin ? Marks.ClearedByAnyLogin : Marks.None)
        | (failure.ClearedBy == ClearedBy.NoLogin ? Marks.ClearedByNoLogin : Marks.None)
        | (failure.IsListedSinceBan ? Marks.ListedSinceBan : Marks.None);

    private static ClearedBy ClearedByOf(Marks marks)
    {
        if (marks.HasFlag(Marks.ClearedByNoLogin))
            return ClearedBy.NoLogin;
        return marks.HasFlag(Marks.ClearedByAnyLogin) ? ClearedBy.AnyLogin : ClearedBy.ItsAccount;
    }

    private static int LengthOf(Parts parts, int logins, int failures) =>
        Header
        + (parts.HasFlag(Parts.Ban) ? Pair : 0)
        + (parts.HasFlag(Parts.Grace) ? Pair : 0)
        + (logins * Pair)
        + (failures * Failure);

    private static void WritePair(ref Span<byte> rest, long time, uint number)
    {
        BinaryPrimitives.WriteInt64LittleEndian(rest, time);
        BinaryPrimitives.WriteUInt32LittleEndian(rest[sizeof(long)..], number);
        rest = rest[Pair..];
    }

    private static (long Time, uint Number) ReadPair(ref ReadOnlySpan<byte> rest)
    {
        var time = BinaryPrimitives.ReadInt64LittleEndian(rest);
        var number = BinaryPrimitives.ReadUInt32LittleEndian(rest[sizeof(long)..]);
        rest = rest[Pair..];
        return (time, number);
    }

    private static T[] NewArray<T>(int length) => length == 0 ? [] : new T[length];

    private static InvalidDataException Damaged() => new("a source's record is damaged, or of a later version");
}
