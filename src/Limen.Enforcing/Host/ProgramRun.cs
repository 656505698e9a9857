using System.Diagnostics;
using System.Text;

namespace Limen.Enforcing.Host;

/// <summary>What a program printed, and how it ended.</summary>
internal sealed record ProgramResult(int Status, string Output, string Error)
{
    public bool Succeeded => Status == 0;

    public string[] Lines => Output.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    /// <summary>The first thing that it said about its failure.</summary>
    public string Complaint =>
        Error.Split('\n', StringSplitOptions.RemoveEmptyEntries).FirstOrDefault()?.TrimEnd('.') ?? $"status {Status}";
}

/// <summary>Feeds a started program, and waits for it no longer than a limit.</summary>
internal static class ProgramRun
{
    // A program may leave a child behind that holds its output open.
    private static readonly TimeSpan LongestWaitForOutput = TimeSpan.FromSeconds(5);

    public static ProgramResult Finish(Process process, string name, Action<TextWriter>? writeInput, TimeSpan limit)
    {
        var (output, error) = (new StringBuilder(), new StringBuilder());
        Task[] readers = [Collect(process.StandardOutput, output), Collect(process.StandardError, error)];

        // A program that hangs before it reads would block the writing too, so the limit kills it from outside.
        using var deadline = new CancellationTokenSource(limit);
        using (deadline.Token.Register(() => Kill(process)))
        {
            Feed(process.StandardInput, writeInput);
            process.WaitForExit();
        }

        if (deadline.IsCancellationRequested && process.ExitCode != 0)
            return new ProgramResult(124, "", $"{name} did not end within {limit.TotalSeconds:0} seconds");
        Task.WaitAll(readers, LongestWaitForOutput);
        return new ProgramResult(process.ExitCode, TextOf(output), TextOf(error));
    }

    private static void Feed(StreamWriter input, Action<TextWriter>? write)
    {
        try
        {
            input.AutoFlush = false;
            write?.Invoke(input);
            input.Close();
        }
        catch (IOException)
        {
            // It ended without reading, and its status says why.
        }
    }

    private static void Kill(Process process)
    {
        try
        {
            process.Kill(entireProcessTree: true);
        }
        catch (AggregateException)
        {
            // A child has become another user's.
        }
    }

    /// <summary>Reads on a thread of its own, since a busy pool could be late past the wait for the output.</summary>
    private static Task Collect(StreamReader stream, StringBuilder text) =>
        Task.Factory.StartNew(
            () =>
            {
                var buffer = new char[4096];
                for (var length = stream.Read(buffer); length > 0; length = stream.Read(buffer))
                {
                    lock (text)
                        text.Append(buffer, 0, length);
                }
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);

    private static string TextOf(StringBuilder text)
    {
        lock (text)
            return text.ToString();
    }
}
