using System.Net.Sockets;

namespace Limen.Enforcing.Host;

/// <summary>
/// Takes a listener's clients. Idle ones must keep nobody out and use up no descriptors, so past a number of them each
/// new one displaces the oldest.
/// </summary>
internal sealed class Acceptor(Socket listener, int mostClients)
{
    // Oldest first.
    private readonly List<(Socket Socket, CancellationTokenSource Displaced)> clients = [];

    /// <summary>Ends when the listener is disposed.</summary>
    public async Task RunAsync(Func<Stream, CancellationToken, Task> serve)
    {
        while (true)
        {
            try
            {
                _ = ServeAsync(await listener.AcceptAsync(), serve);
            }
            catch (SocketException fault) when (fault.SocketErrorCode != SocketError.OperationAborted)
            {
                await Task.Delay(100);
            }
            catch (Exception fault) when (fault is SocketException or ObjectDisposedException)
            {
                return;
            }
        }
    }

    private async Task ServeAsync(Socket socket, Func<Stream, CancellationToken, Task> serve)
    {
        using var stream = new NetworkStream(socket, ownsSocket: true);

        // It has no timer and may be cancelled after this ends, so it is not disposed.
        var displaced = new CancellationTokenSource();
        Admit((socket, displaced));
        try
        {
            await serve(stream, displaced.Token);
        }
        catch (Exception fault) when (fault is IOException or OperationCanceledException or ObjectDisposedException)
        {
            // A client that hangs up or stalls is no concern of the service's.
        }
        finally
        {
            lock (clients)
                clients.Remove((socket, displaced));
        }
    }

    private void Admit((Socket, CancellationTokenSource) client)
    {
        (Socket Socket, CancellationTokenSource Displaced) oldest;
        lock (clients)
        {
            clients.Add(client);
            if (clients.Count <= mostClients)
                return;
            oldest = clients[0];
            clients.RemoveAt(0);
        }

        oldest.Displaced.Cancel();
        oldest.Socket.Dispose();
    }
}
