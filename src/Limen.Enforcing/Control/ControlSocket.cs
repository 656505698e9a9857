using System.Net.Sockets;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Logs.Following;

namespace Limen.Enforcing.Control;

/// <summary>The socket beside a state file, on which its owner and root talk to the service.</summary>
internal static class ControlSocket
{
    private static readonly JsonSocket<Request, Reply> Messages =
        new(MessageJson.Default.Request, MessageJson.Default.Reply);

    public static string PathBeside(string statePath) => statePath + ".sock";

    /// <summary>Whether something listens for that state, and this user may reach it.</summary>
    public static bool IsServed(string statePath) => PathsOf(statePath).Any(IsListening);

    /// <summary>Only the holder of the state's lock may call this, since it replaces any earlier socket.</summary>
    /// <param name="statePath">The state.</param>
    /// <param name="answer">Is called on other threads.</param>
    /// <param name="mayMove">Whether another folder will do, if the state's disk takes no socket.</param>
    public static IDisposable Serve(string statePath, Func<Request, Task<Reply>> answer, bool mayMove = false)
    {
        try
        {
            return Messages.Serve(PathBeside(statePath), answer);
        }
        catch (Exception fault) when (mayMove && (fault is SocketException || OutputFiles.IsWriteFault(fault)))
        {
            return Messages.Serve(SparePath(statePath), answer);
        }
    }

    /// <exception cref="SocketException">Nothing listens, or this user may not connect.</exception>
    public static Reply Ask(string statePath, Request request)
    {
        var paths = PathsOf(statePath).ToList();
        return Messages.Ask(paths.Count == 1 ? paths[0] : paths.Find(IsListening) ?? paths[0], request);
    }

    /// <summary>In the folder that systemd gives the unit, or else among the temporary files.</summary>
    private static string SparePath(string statePath)
    {
        var full = Path.GetFullPath(statePath);
        var ofUnit = $"/run/{Path.GetFileName(Path.GetDirectoryName(full))}";
        var folder = Directory.Exists(ofUnit) ? ofUnit : Path.GetTempPath();
        return Path.Combine(folder, $"limen-{SettingsTable.Digest(full)}.sock");
    }

    /// <summary>Anyone can make a temporary file, so a spare must be root's or the state's owner's.</summary>
    private static IEnumerable<string> PathsOf(string statePath)
    {
        yield return PathBeside(statePath);
        var spare = SparePath(statePath);
        var folder = Path.GetDirectoryName(Path.GetFullPath(statePath))!;
        var owner = FileStatus.OwnerOf(spare);
        if (owner is not null && (owner == 0 || owner == FileStatus.OwnerOf(folder)))
            yield return spare;
    }

    private static bool IsListening(string path)
    {
        try
        {
            using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            socket.Connect(new UnixDomainSocketEndPoint(path));
            return true;
        }
        catch (Exception fault) when (fault is SocketException or ArgumentOutOfRangeException)
        {
            return false;
        }
    }
}
