using System.Runtime.InteropServices;
using Limen.Enforcing.Running;

namespace Limen.Cli.Host;

internal static partial class Signals
{
    private const int HangUp = 1;
    private const nint DefaultAction = 0;

    /// <summary>Runs the handler, on another thread, in place of ending the process.</summary>
    public static PosixSignalRegistration On(PosixSignal signal, Action handler)
    {
        // nohup starts a program with SIGHUP ignored, and the runtime would leave it so.
        if (signal == PosixSignal.SIGHUP && !OperatingSystem.IsWindows())
            SetAction(HangUp, DefaultAction);
        return PosixSignalRegistration.Create(signal, received =>
        {
            received.Cancel = true;
            handler();
        });
    }

    /// <summary>Ctrl-C and SIGTERM stop it, and SIGHUP reloads it.</summary>
    public static void RunWithSignals(this HostRunner runner)
    {
        using var interrupt = On(PosixSignal.SIGINT, runner.RequestStop);
        using var terminate = On(PosixSignal.SIGTERM, runner.RequestStop);
        using var hangUp = On(PosixSignal.SIGHUP, runner.RequestReload);
        runner.Run();
    }

    [LibraryImport("libc", EntryPoint = "signal")]
    private static partial nint SetAction(int signal, nint action);
}
