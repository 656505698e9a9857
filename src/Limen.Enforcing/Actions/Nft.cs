using System.Runtime.InteropServices;
using Limen.Enforcing.Host;
using Limen.Logs.Values;

namespace Limen.Enforcing.Actions;

/// <summary>The kernel's firewall, through the program nft.</summary>
internal sealed partial class Nft(Machine machine)
{
    public const string Install = "On Debian, `sudo apt-get install nftables`.";

    // A thousand bans take it some hundredths of a second.
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(20);

    /// <summary>
    /// A number that changes whenever anyone changes any table, or null if the kernel does not tell. Asking takes
    /// microseconds, where starting nft takes milliseconds.
    /// </summary>
    public static uint? Generation()
    {
        const int Netlink = 16, RawAndCloseOnExec = 3 | 0x80000, Netfilter = 12, DoNotWait = 0x40;
        const ushort GetGeneration = 0x0a10, NewGeneration = 0x0a0f, IsRequest = 1;
        const int HeadersLength = 20, AttributeHeaderLength = 4;

        var socket = OperatingSystem.IsLinux() ? OpenSocket(Netlink, RawAndCloseOnExec, Netfilter) : -1;
        if (socket < 0)
            return null;
        Span<byte> message = stackalloc byte[256];
        MemoryMarshal.Write(message, HeadersLength);
        MemoryMarshal.Write(message[4..], GetGeneration);
        MemoryMarshal.Write(message[6..], IsRequest);

        // The kernel has answered by the time that the request is sent.
        var isAnswered = Send(socket, message, HeadersLength, 0) == HeadersLength
            && Receive(socket, message, message.Length, DoNotWait) > HeadersLength + AttributeHeaderLength
            && MemoryMarshal.Read<ushort>(message[4..]) == NewGeneration;
        _ = Close(socket);
        return isAnswered ? MemoryMarshal.Read<uint>(message[(HeadersLength + AttributeHeaderLength)..]) : null;
    }

    /// <exception cref="InputException">This process cannot make that table. Nothing was changed.</exception>
    public void RequireUsable(NftTable table)
    {
        if (!machine.Has("nft"))
            throw new InputException($"Limen bans through the program nft, which is not installed. {Install}");
        if (DryRun(table.Create()) is not { } complaint)
            return;

        var remedy = complaint.Contains("not permitted", StringComparison.Ordinal)
            ? "Run it as root, or with the capability CAP_NET_ADMIN, which `sudo limen protect` gives a unit that bans."
            : "Check --port, and that the kernel has nftables.";
        throw new InputException($"Limen cannot change the firewall ({complaint}). {remedy}");
    }

    /// <summary>Runs one transaction, and returns nft's complaint or null.</summary>
    public string? Run(Action<TextWriter> write) => ComplaintOf(machine.Run("nft", ["--file", "-"], write, Limit));

    public string? Run(string script) => Run(input => input.Write(script));

    public string? DryRun(string script) =>
        ComplaintOf(machine.Run("nft", ["--check", "--file", "-"], input => input.Write(script), Limit));

    /// <summary>
    /// All tables without their bans. Handles show one that was restored from an old copy. Asked for one table alone,
    /// nft 1.0 would read every ban.
    /// </summary>
    public ProgramResult List() => machine.Run("nft", ["--handle", "--terse", "list", "ruleset"], limit: Limit);

    private static string? ComplaintOf(ProgramResult result) => result.Succeeded ? null : result.Complaint;

    [LibraryImport("libc", EntryPoint = "socket")]
    private static partial int OpenSocket(int domain, int type, int protocol);

    [LibraryImport("libc", EntryPoint = "send")]
    private static partial nint Send(int socket, ReadOnlySpan<byte> buffer, nint length, int flags);

    [LibraryImport("libc", EntryPoint = "recv")]
    private static partial nint Receive(int socket, Span<byte> buffer, nint length, int flags);

    [LibraryImport("libc", EntryPoint = "close")]
    private static partial int Close(int descriptor);
}
