using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net.NetworkInformation;

namespace Limen.Tests;

/// <summary>A process that a test started, which ends with the test.</summary>
internal sealed class Child : IService
{
    /// <summary>Only a bound on a hang: no test passes or fails by its speed. LIMEN_PATIENCE gives other seconds.</summary>
    public static readonly TimeSpan Patience =
        TimeSpan.FromSeconds(int.TryParse(Environment.GetEnvironmentVariable("LIMEN_PATIENCE"), out var seconds) ? seconds : 300);

    private static int lastPort = 20_000 + (Environment.ProcessId % 50 * 40);

    private readonly Process process;
    private readonly ConcurrentQueue<string> output = new();
    private readonly ConcurrentQueue<string> error = new();
    private readonly Thread[] readers;

    public Child(IEnumerable<string> command, string? folder = null, params (string Name, string? Value)[] variables)
    {
        var start = new ProcessStartInfo(command.First(), command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder ?? Places.Root,
        };
        start.Environment["LIMEN_KEY"] = Policies.KeyText;
        start.Environment.Remove("LIMEN_REDIS");

        // A short run does not repay the optimizing of each method that it calls a few times.
        start.Environment["DOTNET_TC_CallCountThreshold"] = "4000";
        foreach (var (name, value) in variables)
            start.Environment[name] = value;
        process = Process.Start(start)!;
        readers = [Collect(process.StandardOutput, output), Collect(process.StandardError, error)];
    }

    /// <summary>
    /// The native binary if LIMEN_BINARY names one, as it does in CI, and else the one built with the tests.
    /// </summary>
    public static string[] LimenCommand =>
        HasNativeLimen ? [NativeLimen!] : ["dotnet", Path.Combine(AppContext.BaseDirectory, "limen.dll")];

    /// <summary>Without it, each start spends a second on compiling, so tests that need no process start none.</summary>
    public static bool HasNativeLimen => !string.IsNullOrEmpty(NativeLimen);

    /// <summary>Put before a command, these make files' modes hold for it, even as root.</summary>
    public static string[] WithoutRootsRights =>
        Environment.IsPrivilegedProcess ? [Places.Program("setpriv"), "--bounding-set", "-dac_override,-dac_read_search"] : [];

    public int Id => process.Id;

    public bool HasExited => process.HasExited;

    public string[] OutLines => [.. output];

    public string Error => string.Join('\n', error);

    public TimeSpan BusyTime => process.TotalProcessorTime;

    public StreamWriter Input => process.StandardInput;

    private static string? NativeLimen => Environment.GetEnvironmentVariable("LIMEN_BINARY");

    public static Child Limen(params IEnumerable<string> arguments) => new([.. LimenCommand, .. arguments]);

    public static Result Run(IEnumerable<string> command, string input = "", string? folder = null)
    {
        using var child = new Child(command, folder);
        child.Input.Write(input);
        return child.Finish();
    }

    /// <summary>Runs a bash script in which <c>limen</c> is the binary under test.</summary>
    public static Result Script(string script, string folder) =>
        Run(
            [
                Places.Program("bash"),
                "-c",
                $"limen() {{ {string.Join(' ', LimenCommand.Select(word => $"'{word}'"))} \"$@\"; }}\n{script}",
            ],
            folder: folder);

    /// <summary>
    /// A loopback port below the range that outgoing connections use, as is the one 10,000 above it that a Redis
    /// cluster takes.
    /// </summary>
    public static int FreePort()
    {
        // Listening on it as a test would let a child that is being started hold it for a moment.
        var taken = ListeningPorts();
        while (true)
        {
            var port = Interlocked.Increment(ref lastPort);
            if (!taken.Contains(port) && !taken.Contains(port + 10_000))
                return port;
        }
    }

    public static void Until(Func<bool> holds, Func<string>? context = null)
    {
        for (var waited = Stopwatch.StartNew(); !holds(); Thread.Sleep(25))
            Assert.True(waited.Elapsed < Patience, $"waited in vain. {context?.Invoke()}");
    }

    public static async Task UntilAsync(Func<Task<bool>> holds, Func<string?> context)
    {
        for (var waited = Stopwatch.StartNew(); !await holds(); await Task.Delay(50))
            Assert.True(waited.Elapsed < Patience, $"waited in vain. {context()}");
    }

    /// <summary>For a server that announces its port before it opens it.</summary>
    public void UntilListening(int port) => Until(() => ListeningPorts().Contains(port), () => Error);

    public void UntilOutput(string text) =>
        Until(
            () => output.Any(line => line.Contains(text, StringComparison.Ordinal)),
            () => $"No '{text}' in: {string.Join('\n', output)}\n{Error}");

    public void UntilError(string text) =>
        Until(() => Error.Contains(text, StringComparison.Ordinal), () => $"No '{text}' in: {Error}");

    public void Signal(string name) => Run([Places.Program("bash"), "-c", $"kill -{name} {process.Id}"]).Succeeded();

    public void RequestReload() => Signal("HUP");

    public void StopCleanly() => Stop().Succeeded();

    public Result Stop(string signal = "TERM")
    {
        Signal(signal);
        return Wait();
    }

    public Result Kill()
    {
        process.Kill();
        return Wait();
    }

    public Result Finish()
    {
        process.StandardInput.Close();
        return Wait();
    }

    /// <summary>For a build, whose time has no useful bound.</summary>
    public Result FinishWithoutLimit()
    {
        process.StandardInput.Close();
        process.WaitForExit();
        return Wait();
    }

    public void Dispose()
    {
        // Killing a tree reads every process on the machine, even if its root has ended.
        if (!process.HasExited)
            process.Kill(entireProcessTree: true);
        Wait();
        process.Dispose();
    }

    private static HashSet<int> ListeningPorts() =>
        [.. IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Select(listener => listener.Port)];

    private static Thread Collect(StreamReader stream, ConcurrentQueue<string> lines)
    {
        var reader = new Thread(() =>
        {
            while (stream.ReadLine() is { } line)
                lines.Enqueue(line);
        })
        {
            IsBackground = true,
        };
        reader.Start();
        return reader;
    }

    private Result Wait()
    {
        Assert.True(process.WaitForExit(Patience), $"the process did not end: {Error}");
        Array.ForEach(readers, reader => reader.Join(Patience));
        return new(process.ExitCode, string.Concat(output.Select(line => line + "\n")), Error);
    }
}
