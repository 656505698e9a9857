using System.Net.Sockets;
using Limen.Enforcing.Host;

namespace Limen.Enforcing.Control;

/// <summary>The socket beside a state file, on which its owner and root talk to the service.</summary>
internal static class ControlSocket
{
    private static readonly JsonSocket<Request, Reply> Messages =
        new(MessageJson.Default.Request, MessageJson.Default.Reply);

    public static string PathBeside(string statePath) => statePath + ".sock";

    /// <summary>Only the holder of the state's lock may call this, since it replaces any earlier socket.</summary>
    public static IDisposable Serve(string statePath, Func<Request, Task<Reply>> answer) =>
        Messages.Serve(PathBeside(statePath), answer);

    /// <summary>Whether something listens there that this user may reach.</summary>
    public static bool IsServed(string statePath)
    {
        try
        {
            using var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            socket.Connect(new UnixDomainSocketEndPoint(PathBeside(statePath)));
            return true;
        }
        catch (Exception fault) when (fault is SocketException or ArgumentOutOfRangeException)
        {
            return false;
        }
    }

    /// <exception cref="SocketException">Nothing listens, or this user may not connect.</exception>
    public static Reply Ask(string statePath, Request request) => Messages.Ask(PathBeside(statePath), request);
}
