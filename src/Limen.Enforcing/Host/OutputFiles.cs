using System.Text;
using Limen.Logs.Inputs;
using Limen.Logs.Values;

namespace Limen.Enforcing.Host;

/// <summary>
/// Writes files whole or not at all. Each is written beside its place, and none is moved in until all are ready.
/// </summary>
internal sealed class OutputFiles : IDisposable
{
    public const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    private static readonly UTF8Encoding Utf8 = new(encoderShouldEmitUTF8Identifier: false);

    private readonly List<(string Temporary, string Target)> staged = [];

    /// <summary>Fails early for a place that cannot be written, or that would destroy an input.</summary>
    public static void Check(string? path, string flag, IEnumerable<string?> otherFiles)
    {
        if (path is null)
            return;
        if (path.Length == 0 || path == "-" || Directory.Exists(path))
            throw new InputException($"{flag} '{path}' is not a file's name. Name the file to write.");
        var target = SymbolicLinks.Resolve(path);
        if (!Directory.Exists(Path.GetDirectoryName(target)))
            throw new InputException($"{flag} {path}: its folder does not exist. Create it first.");
        if (otherFiles.Any(other => other is { Length: > 0 } && SymbolicLinks.Resolve(other) == target))
        {
            throw new InputException(
                $"{flag} {path}: this command already reads or writes that file. Choose another name.");
        }

        if (HoldsKey(path))
        {
            throw new InputException(
                $"{flag} {path}: that file holds a secret key, which must not be lost. Choose another name.");
        }
    }

    public static FileStream Create(string path, UnixFileMode? mode)
    {
        var options = new FileStreamOptions { Mode = FileMode.CreateNew, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = mode;
        return new FileStream(path, options);
    }

    public static void CreatePrivateFolder(string path)
    {
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(path)
                : Directory.CreateDirectory(path, OwnerOnly | UnixFileMode.UserExecute);
        }
        catch (Exception fault) when (IsWriteFault(fault))
        {
            throw CannotWrite(path, fault);
        }
    }

    /// <summary>Gives a damaged file a name of its own, and returns that, or null if it cannot be moved.</summary>
    public static string? MoveAside(string path, TimeProvider clock)
    {
        var aside = $"{path}.damaged-{clock.GetUtcNow().ToUnixTimeMilliseconds()}";
        try
        {
            File.Move(path, aside);
            return aside;
        }
        catch (Exception fault) when (IsWriteFault(fault))
        {
            return null;
        }
    }

    /// <summary>The framework reports a file-size limit as an argument out of range.</summary>
    public static bool IsWriteFault(Exception fault) =>
        fault is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException;

    /// <summary>The framework's own message would name the temporary file.</summary>
    public static IOException CannotWrite(string path, Exception fault) =>
        new(
            $"cannot write {path}: "
                + fault switch
                {
                    UnauthorizedAccessException => "permission denied",
                    ArgumentOutOfRangeException => "the file is too large",
                    FileNotFoundException => "its folder takes no new files",
                    _ => fault.Message.Split(" : ")[0].TrimEnd('.'),
                }
                + ". Any earlier file is unchanged.",
            fault);

    public void Stage(string path, string text) => Stage(path, stream => stream.Write(Utf8.GetBytes(text)));

    /// <summary>For its owner alone, and with a single writer.</summary>
    public void StagePrivate(string path, string text) =>
        Stage(path, stream => stream.Write(Utf8.GetBytes(text)), isState: true);

    public void StageText(string path, Action<TextWriter> write) => Stage(path, stream =>
        {
            using var writer = new StreamWriter(stream, Utf8, 1 << 16, leaveOpen: true) { NewLine = "\n" };
            write(writer);
        });

    /// <param name="path">Where the file belongs.</param>
    /// <param name="write">Writes its content.</param>
    /// <param name="isState">
    /// A state file is private, and has a single writer. Its temporary name is fixed, so that kills leave no litter.
    /// </param>
    public void Stage(string path, Action<Stream> write, bool isState = false)
    {
        try
        {
            // Moving a file over /dev/null or /dev/stdout would replace the device.
            var target = SymbolicLinks.Resolve(path);
            if (Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal)
                && !target.StartsWith("/dev/shm/", StringComparison.Ordinal))
            {
                using var device = new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite);
                write(device);
                return;
            }

            var temporary = Path.Combine(
                Path.GetDirectoryName(target)!,
                $".{Path.GetFileName(target)}.{(isState ? "new" : Path.GetRandomFileName())}.tmp");
            File.Delete(temporary);
            using var stream = Create(temporary, isState ? OwnerOnly : ModeOf(target));
            staged.Add((temporary, target));
            write(stream);
            stream.Flush(flushToDisk: true);
        }
        catch (Exception fault) when (IsWriteFault(fault))
        {
            throw CannotWrite(path, fault);
        }
    }

    public void Commit()
    {
        staged.ForEach(file => File.Move(file.Temporary, file.Target, overwrite: true));
        staged.Clear();
    }

    public void Dispose() => staged.ForEach(file => File.Delete(file.Temporary));

    private static bool HoldsKey(string path)
    {
        try
        {
            return new FileInfo(SymbolicLinks.Resolve(path)) is { Exists: true, Length: >= 64 and < 256 }
                && SecretKey.Load(path) is not null;
        }
        catch (Exception fault) when (fault is FormatException || IsWriteFault(fault))
        {
            return false;
        }
    }

    private static UnixFileMode? ModeOf(string path) =>
        File.Exists(path) && !OperatingSystem.IsWindows() ? File.GetUnixFileMode(path) : null;
}
