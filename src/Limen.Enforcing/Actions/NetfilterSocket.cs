using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text;
using Limen.Enforcing.Guarding;

namespace Limen.Enforcing.Actions;

/// <summary>
/// Talks to the kernel's firewall directly, for two jobs at which nft is too slow. The numbers are those of
/// linux/netfilter/nf_tables.h. Where the kernel does not answer, the caller falls back on nft.
/// </summary>
internal sealed partial class NetfilterSocket : IDisposable
{
    /// <summary>An attribute's length must fit in 16 bits, and a ban takes up to 40 bytes.</summary>
    public const int MostBansInOneMessage = 1500;

    private const int HeadersLength = 20;
    private const int AttributeHeaderLength = 4;
    private const ushort IsRequest = 1;
    private const ushort Nested = 0x8000;

    private readonly int socket = Open();
    private readonly byte[] buffer = new byte[256];
    private byte[] request = [];
    private int length;

    /// <summary>
    /// A number that changes whenever anyone changes any table, or null if the kernel does not tell. Asking takes
    /// microseconds, where starting nft takes milliseconds.
    /// </summary>
    public static uint? Generation()
    {
        const ushort GetGeneration = 0x0a10, NewGeneration = 0x0a0f;
        using var kernel = new NetfilterSocket();
        kernel.EndMessage(kernel.StartMessage(GetGeneration, IsRequest));
        var answer = kernel.Exchange(NewGeneration);
        var start = HeadersLength + AttributeHeaderLength;
        return answer.Length >= start + sizeof(uint) ? MemoryMarshal.Read<uint>(answer[start..]) : null;
    }

    /// <summary>
    /// Adds bans that are not over to one set, in one transaction. Returns whether the kernel took them.
    /// </summary>
    public bool TryAdd(string table, string set, IEnumerable<NetworkBan> bans, long now)
    {
        const ushort BeginBatch = 0x10, EndBatch = 0x11, NewElements = 0x0a0c, Acknowledgement = 2;
        const ushort WantsAnswer = 4, MayCreate = 0x400;
        const ushort TableAttribute = 1, SetAttribute = 2, ElementsAttribute = 3;
        const byte InetFamily = 1, Nftables = 10;

        EndMessage(StartMessage(BeginBatch, IsRequest, subsystem: Nftables));
        var message = StartMessage(NewElements, IsRequest | WantsAnswer | MayCreate, InetFamily);
        WriteAttribute(TableAttribute, Encoding.ASCII.GetBytes($"{table}\0"));
        WriteAttribute(SetAttribute, Encoding.ASCII.GetBytes($"{set}\0"));
        var elements = StartAttribute(ElementsAttribute | Nested);
        foreach (var ban in bans)
            WriteElement(ban, now);
        EndAttribute(elements);
        EndMessage(message);
        EndMessage(StartMessage(EndBatch, IsRequest, subsystem: Nftables));

        const int ErrorAt = 16;
        var answer = Exchange(Acknowledgement);
        return answer.Length >= ErrorAt + sizeof(int) && MemoryMarshal.Read<int>(answer[ErrorAt..]) == 0;
    }

    public void Dispose()
    {
        if (socket >= 0)
            _ = Close(socket);
    }

    private static int Open()
    {
        const int Netlink = 16, RawAndCloseOnExec = 3 | 0x80000, Netfilter = 12;
        return OperatingSystem.IsLinux() ? OpenSocket(Netlink, RawAndCloseOnExec, Netfilter) : -1;
    }

    [LibraryImport("libc", EntryPoint = "socket")]
    private static partial int OpenSocket(int domain, int type, int protocol);

    [LibraryImport("libc", EntryPoint = "send")]
    private static partial nint Send(int socket, ReadOnlySpan<byte> buffer, nint length, int flags);

    [LibraryImport("libc", EntryPoint = "recv")]
    private static partial nint Receive(int socket, Span<byte> buffer, nint length, int flags);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);

    /// <summary>Sends what was written, and gives the start of the answer if there is just one, of this type.</summary>
    private ReadOnlySpan<byte> Exchange(ushort expectedType)
    {
        const int DoNotWait = 0x40;
        var isSent = socket >= 0 && Send(socket, request, length, flags: 0) == length;
        length = 0;
        if (!isSent)
            return default;

        // The kernel has answered by the time that the request is sent. A commit that fails adds a second answer.
        var received = (int)Receive(socket, buffer, buffer.Length, DoNotWait);
        var isAlone = true;
        while (Receive(socket, [], 0, DoNotWait) >= 0)
            isAlone = false;
        var isExpected = received >= HeadersLength && MemoryMarshal.Read<ushort>(buffer.AsSpan(4)) == expectedType;
        return isAlone && isExpected ? buffer.AsSpan(0, received) : default;
    }

    private void WriteElement(NetworkBan ban, long now)
    {
        const ushort ElementAttribute = 1, KeyAttribute = 1, ValueAttribute = 1, TimeoutAttribute = 4;
        Span<byte> address = stackalloc byte[16];
        BinaryPrimitives.WriteUInt128BigEndian(address, ban.First);
        Span<byte> milliseconds = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64BigEndian(milliseconds, 1000 * (ban.End - now));

        var element = StartAttribute(ElementAttribute | Nested);
        var key = StartAttribute(KeyAttribute | Nested);
        WriteAttribute(ValueAttribute, Addresses.IsV4(ban.First) ? address[^4..] : address);
        EndAttribute(key);
        WriteAttribute(TimeoutAttribute, milliseconds);
        EndAttribute(element);
    }

    private int StartMessage(ushort type, ushort flags, byte family = 0, byte subsystem = 0)
    {
        var headers = Append(HeadersLength);
        MemoryMarshal.Write(headers[4..], type);
        MemoryMarshal.Write(headers[6..], flags);
        headers[16] = family;
        headers[19] = subsystem;
        return length - HeadersLength;
    }

    private void EndMessage(int start) => MemoryMarshal.Write(request.AsSpan(start), length - start);

    private int StartAttribute(ushort type)
    {
        MemoryMarshal.Write(Append(AttributeHeaderLength)[2..], type);
        return length - AttributeHeaderLength;
    }

    private void EndAttribute(int start) =>
        MemoryMarshal.Write(request.AsSpan(start), checked((ushort)(length - start)));

    private void WriteAttribute(ushort type, ReadOnlySpan<byte> value)
    {
        var start = StartAttribute(type);
        value.CopyTo(Append(value.Length));
        EndAttribute(start);

        // Each attribute starts at a multiple of four.
        Append(-length & 3);
    }

    private Span<byte> Append(int count)
    {
        if (request.Length < length + count)
            Array.Resize(ref request, 2 * (length + count));
        var added = request.AsSpan(length, count);
        added.Clear();
        length += count;
        return added;
    }
}
