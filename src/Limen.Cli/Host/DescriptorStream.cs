using System.Runtime.InteropServices;
using Limen.Enforcing.Host;

namespace Limen.Cli.Host;

/// <summary>
/// Standard output or error. The console's own stream hides a closed pipe, so a follower would run on for ever.
/// </summary>
internal sealed partial class DescriptorStream(int descriptor) : Stream
{
    public const int Output = 1;
    public const int Error = 2;

    private const int Interrupted = 4;
    private const int BrokenPipe = 32;

    private readonly Stream? onWindows = OperatingSystem.IsWindows() ? ConsoleStream(descriptor) : null;

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    private static int TryAgain => OperatingSystem.IsLinux() ? 11 : 35;

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        if (onWindows is not null)
        {
            onWindows.Write(buffer);
            return;
        }

        while (!buffer.IsEmpty)
        {
            var written = WriteToDescriptor(descriptor, buffer, buffer.Length);
            var fault = Marshal.GetLastPInvokeError();
            if (written >= 0)
            {
                buffer = buffer[(int)written..];
            }
            else if (fault == Interrupted || fault == TryAgain)
            {
                Thread.Sleep(1);
            }
            else if (descriptor == Error)
            {
                return;
            }
            else
            {
                throw fault == BrokenPipe
                    ? new OutputClosedException()
                    : new IOException($"cannot write to standard output: {Marshal.GetPInvokeErrorMessage(fault)}.");
            }
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    [LibraryImport("libc", EntryPoint = "write", SetLastError = true)]
    private static partial nint WriteToDescriptor(int descriptor, ReadOnlySpan<byte> buffer, nint count);

    private static Stream ConsoleStream(int descriptor) =>
        descriptor == Output ? Console.OpenStandardOutput() : Console.OpenStandardError();
}
