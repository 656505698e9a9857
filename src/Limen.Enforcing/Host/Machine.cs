using System.ComponentModel;
using System.Diagnostics;
using Limen.Logs.Values;

namespace Limen.Enforcing.Host;

/// <summary>The files and programs of the machine that is to be protected. No shell is ever involved.</summary>
/// <param name="Root">The folder that stands for <c>/</c>, without a final slash.</param>
/// <param name="SearchPath">As in the variable PATH.</param>
/// <param name="IsRoot">Whether this process runs as root.</param>
/// <param name="NativeProgram">This process's binary, or null if it needs the .NET runtime.</param>
internal sealed record Machine(string Root, string? SearchPath, bool IsRoot, string? NativeProgram)
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(5);

    /// <summary>A machine with no files and no programs.</summary>
    public static Machine None { get; } = new("/nonexistent", SearchPath: null, IsRoot: false, NativeProgram: null);

    public bool RunsSystemd => Directory.Exists(PathOf("/run/systemd/system")) && Has("systemctl");

    /// <summary>The zone of its services, which the variable TZ of whoever runs this may not be.</summary>
    public TimeZoneInfo Zone
    {
        get
        {
            var name = new FileInfo(PathOf("/etc/localtime")).LinkTarget?.Split("zoneinfo/")[^1];
            return name is not null && TimeZoneInfo.TryFindSystemTimeZoneById(name, out var zone)
                ? zone
                : TimeZoneInfo.Local;
        }
    }

    public string PathOf(string path) => Root + path;

    public bool Has(string program) => Find(program) is not null;

    /// <summary>A program that is missing, cannot start or outlasts its limit fails like any other.</summary>
    public ProgramResult Run(
        string program,
        IEnumerable<string> arguments,
        Action<TextWriter>? writeInput = null,
        TimeSpan? limit = null)
    {
        if (!Has(program))
            return new ProgramResult(127, "", $"{program} is not installed");
        try
        {
            using var process = Start(program, arguments);
            return ProgramRun.Finish(process, program, writeInput, limit ?? Patience);
        }
        catch (IOException fault)
        {
            return new ProgramResult(126, "", fault.Message);
        }
    }

    /// <summary>The caller reads its output and its errors.</summary>
    public Process Start(string program, IEnumerable<string> arguments)
    {
        var path = Find(program) ?? throw new InputException($"{program} is not installed, or is not in PATH.");
        var start = new ProcessStartInfo(path, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["LC_ALL"] = "C.UTF-8";
        start.Environment.Remove("LIMEN_KEY");
        start.Environment.Remove("LIMEN_REDIS");
        start.Environment.Remove("NOTIFY_SOCKET");
        start.Environment.Remove("LISTEN_FDS");
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception fault)
        {
            throw new IOException($"cannot run {path}: {new Win32Exception(fault.NativeErrorCode).Message}.", fault);
        }
    }

    private string? Find(string program)
    {
        if (Path.IsPathRooted(program))
            return File.Exists(PathOf(program)) ? PathOf(program) : null;
        return InSearchPath(program);
    }

    // Debian leaves the sbin folders out of a user's PATH, and `su` keeps it so.
    private string? InSearchPath(string program) =>
        (SearchPath ?? "")
            .Split(Path.PathSeparator)
            .Where(Path.IsPathRooted)
            .SelectMany<string, string>(folder =>
                Path.GetFileName(folder) == "bin" ? [folder, $"{folder[..^"bin".Length]}sbin"] : [folder])
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(File.Exists);
}
