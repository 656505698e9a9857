using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Limen.Logs.Following;

/// <summary>What the framework does not tell of a file.</summary>
internal static partial class FileStatus
{
    private const int EmptyPath = 0x1000;
    private const uint WantInode = 0x100;
    private const int InodeOffset = 32;
    private const int CurrentFolder = -100;
    private const uint WantOwner = 0x8;
    private const int OwnerOffset = 20;
    private const uint WantGroup = 0x10;
    private const int GroupOffset = 24;

    /// <summary>
    /// A number that stays with a file when it is renamed: the inode on Linux, and elsewhere the time of creation. The
    /// device is left out, since its number can change at boot.
    /// </summary>
    public static long IdOf(SafeFileHandle file)
    {
        Span<byte> status = stackalloc byte[256];
        return OperatingSystem.IsLinux() && Statx((int)file.DangerousGetHandle(), "", EmptyPath, WantInode, status) == 0
            ? MemoryMarshal.Read<long>(status[InodeOffset..])
            : File.GetCreationTimeUtc(file).Ticks;
    }

    /// <summary>The number of the group that owns it, or null if that cannot be learned.</summary>
    public static uint? GroupOf(string path) => NumberOf(path, WantGroup, GroupOffset);

    /// <summary>The number of the user who owns it, or null if that cannot be learned.</summary>
    public static uint? OwnerOf(string path) => NumberOf(path, WantOwner, OwnerOffset);

    /// <exception cref="IOException">It was refused.</exception>
    public static void SetGroup(string path, uint group)
    {
        const uint SameOwner = uint.MaxValue;
        if (ChangeOwner(path, SameOwner, group) != 0)
            throw new IOException($"cannot change the group of {path}: {Marshal.GetLastPInvokeErrorMessage()}.");
    }

    private static uint? NumberOf(string path, uint wanted, int offset)
    {
        Span<byte> status = stackalloc byte[256];
        return OperatingSystem.IsLinux() && Statx(CurrentFolder, path, flags: 0, wanted, status) == 0
            ? MemoryMarshal.Read<uint>(status[offset..])
            : null;
    }

    [LibraryImport("libc", EntryPoint = "chown", SetLastError = true, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int ChangeOwner(string path, uint owner, uint group);

    // Unlike stat, statx has one layout on every processor.
    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int descriptor, string path, int flags, uint mask, Span<byte> status);
}
