using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace Limen.Logs.Following;

/// <summary>A number that stays with a file when it is renamed.</summary>
internal static partial class FileIdentity
{
    private const int EmptyPath = 0x1000;
    private const uint WantInode = 0x100;
    private const int InodeOffset = 32;

    /// <summary>The inode on Linux, and elsewhere the time of creation. The device is left out, since its number can change at boot.</summary>
    public static long Of(SafeFileHandle file)
    {
        Span<byte> status = stackalloc byte[256];
        return OperatingSystem.IsLinux() && Statx((int)file.DangerousGetHandle(), "", EmptyPath, WantInode, status) == 0
            ? MemoryMarshal.Read<long>(status[InodeOffset..])
            : File.GetCreationTimeUtc(file).Ticks;
    }

    // Unlike stat, statx has one layout on every processor.
    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int descriptor, string path, int flags, uint mask, Span<byte> status);
}
