using System.Net.Sockets;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace Limen.Enforcing.Host;

/// <summary>A Unix socket on which each connection carries one JSON request and one reply.</summary>
internal sealed class JsonSocket<TRequest, TReply>(JsonTypeInfo<TRequest> requestType, JsonTypeInfo<TReply> replyType)
    where TRequest : class
    where TReply : class
{
    private const int MostClients = 64;
    private const int LongestRequest = 1 << 19;

    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    /// <exception cref="SocketException">Nothing listens there, or this user may not connect.</exception>
    /// <exception cref="IOException">No answer came.</exception>
    public TReply Ask(string path, TRequest request)
    {
        using var socket = NewSocket();
        socket.ReceiveTimeout = (int)Patience.TotalMilliseconds;
        socket.Connect(new UnixDomainSocketEndPoint(path));
        using var stream = new NetworkStream(socket);
        try
        {
            JsonSerializer.Serialize(stream, request, requestType);
            socket.Shutdown(SocketShutdown.Send);
            return JsonSerializer.Deserialize(stream, replyType) ?? throw new JsonException();
        }
        catch (Exception fault) when (fault is JsonException or IOException)
        {
            throw new IOException("The service did not answer. See its log, and try again.", fault);
        }
    }

    /// <summary>Serves its owner and root until the result is disposed. It replaces any earlier socket there.</summary>
    /// <param name="path">Where to listen.</param>
    /// <param name="answer">Is called on other threads.</param>
    public IDisposable Serve(string path, Func<TRequest, Task<TReply>> answer)
    {
        var listener = NewSocket();
        try
        {
            // A socket has no length, so no file with content is lost here.
            if (new FileInfo(path) is { Exists: true, Length: 0 })
                File.Delete(path);
            listener.Bind(new UnixDomainSocketEndPoint(path));

            // Nobody can connect before it listens.
            if (!OperatingSystem.IsWindows())
                File.SetUnixFileMode(path, OutputFiles.OwnerOnly);
            listener.Listen();
        }
        catch
        {
            listener.Dispose();
            throw;
        }

        return Serve(listener, answer);
    }

    /// <summary>The same on a socket that listens already, as one from systemd does.</summary>
    public IDisposable Serve(Socket listener, Func<TRequest, Task<TReply>> answer)
    {
        _ = new Acceptor(listener, MostClients).RunAsync((client, stop) => AnswerAsync(client, answer, stop));
        return listener;
    }

    private static Socket NewSocket() => new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);

    private async Task AnswerAsync(Stream client, Func<TRequest, Task<TReply>> answer, CancellationToken displaced)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(displaced);
        deadline.CancelAfter(Patience);
        try
        {
            using var text = new MemoryStream();
            var buffer = new byte[1024];
            while (text.Length < LongestRequest)
            {
                var length = await client.ReadAsync(buffer, deadline.Token);
                if (length == 0)
                    break;
                text.Write(buffer, 0, length);
            }

            if (JsonSerializer.Deserialize(text.ToArray(), requestType) is not { } request)
                return;
            var reply = await answer(request).WaitAsync(deadline.Token);
            await JsonSerializer.SerializeAsync(client, reply, replyType, deadline.Token);
        }
        catch (JsonException)
        {
            // The client is not Limen.
        }
    }
}
