using System.Net.Sockets;
using Limen.Enforcing.Actions;
using Limen.Enforcing.Configuring;
using Limen.Enforcing.Host;
using Limen.Logs.Values;

namespace Limen.Enforcing.Running;

/// <summary>Does the errands of a host's services, with the network and no right to change the firewall.</summary>
internal sealed class CourierServer(IHost host, string path)
{
    // The first that systemd passes, as in sd_listen_fds(3).
    private const int PassedDescriptor = 3;

    private readonly SettingsSource source = new(host, path);

    /// <summary>Serves until the result is disposed.</summary>
    public IDisposable Listen()
    {
        var courier = new Courier(host.Machine, Settings);
        if (host.Variable("LISTEN_FDS") == "1")
            return RemoteCourier.Socket.Serve(new Socket(new SafeSocketHandle(PassedDescriptor, true)), RunAsync);
        var socket = host.Variable(RemoteCourier.Variable)
            ?? throw new InputException($"--courier needs a socket from systemd, or in {RemoteCourier.Variable}.");
        return RemoteCourier.Socket.Serve(socket, RunAsync);

        Task<ErrandResult> RunAsync(Errand errand) =>
            Task.Factory.StartNew(
                () => courier.Run(errand),
                CancellationToken.None,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default);
    }

    /// <summary>The file is read for each errand, so this needs no reload.</summary>
    private HostSettings Settings()
    {
        lock (source)
        {
            try
            {
                source.Keep(source.Load());
                return source.Working!;
            }
            catch (InputException) when (source.LastWorking() is { } earlier)
            {
                return earlier;
            }
        }
    }
}
