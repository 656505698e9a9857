using System.Net.Sockets;
using System.Text;
using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Logs.Values;

namespace Limen.Enforcing.Metrics;

/// <summary>
/// Answers <c>GET /metrics</c>. HttpListener would refuse a scraper that names the host differently, and Kestrel needs
/// another runtime.
/// </summary>
internal sealed class MetricsServer(TcpListener listener, Func<string> render) : IDisposable
{
    private const int MostConnections = 64;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    public static MetricsServer Start(string address, Func<string> render)
    {
        var listener = new TcpListener(MetricsAddress.Parse(address));
        try
        {
            listener.Start();
        }
        catch (SocketException fault)
        {
            throw new InputException($"--metrics {address}: {fault.Message}. Choose another address or port.", fault);
        }

        var server = new MetricsServer(listener, render);
        _ = new Acceptor(listener.Server, MostConnections).RunAsync(server.AnswerAsync);
        return server;
    }

    public void Dispose() => listener.Dispose();

    private async Task AnswerAsync(Stream client, CancellationToken displaced)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(displaced);
        patience.CancelAfter(Patience);
        var request = new byte[8192];
        var length = 0;
        while (length < request.Length && request.AsSpan(0, length).IndexOf("\r\n\r\n"u8) < 0)
        {
            var read = await client.ReadAsync(request.AsMemory(length), patience.Token);
            if (read == 0)
                break;
            length += read;
        }

        var words = Encoding.ASCII.GetString(request, 0, length).Split([' ', '?'], 3);
        var (status, body) = words is ["GET" or "HEAD", "/metrics" or "/", _]
            ? ("200 OK", render())
            : ("404 Not Found", "The metrics are at /metrics.\n");
        var head = $"HTTP/1.1 {status}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
            + $"Content-Length: {body.Length}\r\nConnection: close\r\n\r\n";
        await client.WriteAsync(Encoding.ASCII.GetBytes(words[0] == "HEAD" ? head : head + body), patience.Token);
    }
}
