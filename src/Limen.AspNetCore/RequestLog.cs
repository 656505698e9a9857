using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Threading.Channels;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace Limen.AspNetCore;

/// <summary>One line of the record file.</summary>
internal sealed record LoggedRequest(DateTimeOffset Time, string Source, string? Endpoint, string Outcome)
{
    public int? Status { get; init; }

    public string? User { get; init; }

    public bool Exists { get; init; }
}

/// <summary>
/// Writes requests to the record file, in the background. When the disk is slow or full, it loses lines and says so.
/// </summary>
internal sealed class RequestLog : IDisposable
{
    public const int FewestBytes = 100_000;

    private const int MostWaiting = 65_536;
    private const int BatchBytes = 16_384;
    private const int LongestSource = 256;

    private readonly Channel<LoggedRequest> entries = Channel.CreateBounded<LoggedRequest>(
        new BoundedChannelOptions(MostWaiting) { SingleReader = true });
    private readonly LimenOptions options;
    private readonly Telemetry telemetry;
    private readonly string path;
    private readonly Task writing;
    private volatile bool hasDropped;
    private bool isFailing;

    public RequestLog(LimenOptions options, Telemetry telemetry)
    {
        this.options = options;
        this.telemetry = telemetry;
        path = Path.GetFullPath(options.RecordFile!);
        writing = Task.Run(WriteAsync);
    }

    public void Add(HttpContext context, PendingRequest request, int failures)
    {
        // The address itself lets a plan choose its grouping. The route's pattern holds nothing that a client sent.
        var source =
            !options.RecordHashes && Sources.IsAddress(request.Source)
                ? context.Connection.RemoteIpAddress?.ToString()
                : null;
        var endpoint = (context.GetEndpoint() as RouteEndpoint)?.RoutePattern.RawText;
        var status = context.Response.StatusCode;
        var outcome = OutcomeOf(request, failures, status);
        var entry = new LoggedRequest(request.Time, source ?? request.Source, endpoint, outcome) { Status = status };
        for (var line = 0; line < Math.Max(1, failures); line++)
            Add(entry);
    }

    public void Add(LoggedRequest entry)
    {
        if (!entries.Writer.TryWrite(entry))
            hasDropped = true;
    }

    /// <summary>Waits a little for the last lines, but a stuck disk must not stop the shutdown.</summary>
    public void Dispose()
    {
        entries.Writer.TryComplete();
        writing.Wait(TimeSpan.FromSeconds(5));
    }

    // A malformed request is no success, or it would make its sender a real user.
    private static string OutcomeOf(PendingRequest request, int failures, int status) =>
        (request.IsRefused, failures, status) switch
        {
            (true, _, _) => "refused",
            (_, > 0, _) => "failure",
            (_, _, < 400) => "success",
            _ => "error",
        };

    private async Task WriteAsync()
    {
        var batch = new ArrayBufferWriter<byte>(2 * BatchBytes);
        using var json = new Utf8JsonWriter(batch);
        while (await entries.Reader.WaitToReadAsync().ConfigureAwait(false))
        {
            while (batch.WrittenCount < BatchBytes && entries.Reader.TryRead(out var entry))
            {
                Format(entry, json);
                batch.Write("\n"u8);
            }

            Store(batch.WrittenSpan);
            batch.ResetWrittenCount();
        }
    }

    private void Format(LoggedRequest entry, Utf8JsonWriter json)
    {
        // A reader would take the last part of a list for an address.
        var source = options.RecordHashes
            ? "hash:" + options.Key!.KeyedHash(entry.Source)
            : entry
                .Source[..Math.Min(entry.Source.Length, LongestSource)]
                .Replace(",", "%2C", StringComparison.Ordinal);
        json.Reset();
        json.WriteStartObject();
        json.WriteString(options.IsEveryRequestAHit ? "limenRequest" : "limenLogin", entry.Endpoint ?? "-");
        json.WriteString("time", entry.Time.UtcDateTime);
        json.WriteString("source", JsonEncodedText.Encode(Encoding.UTF8.GetBytes(source)));
        json.WriteString("outcome", entry.Outcome);
        if (entry.Status is { } status)
            json.WriteNumber("status", status);
        if (entry.User is { } user)
            json.WriteString("user", JsonEncodedText.Encode(Encoding.UTF8.GetBytes(user)));
        if (entry.Exists)
            json.WriteBoolean("exists", true);
        json.WriteEndObject();
        json.Flush();
    }

    private void Store(ReadOnlySpan<byte> lines)
    {
        try
        {
            if (new FileInfo(path) is { Exists: true } file && file.Length + lines.Length > options.RecordMaxBytes / 2)
                file.MoveTo(path + ".1", overwrite: true);

            // Opening it each time survives its removal. It names clients, so it is private.
            var opening = new FileStreamOptions
            {
                Mode = FileMode.Append,
                Access = FileAccess.Write,
                Share = FileShare.ReadWrite,
                BufferSize = 0,
            };
            if (!OperatingSystem.IsWindows())
                opening.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            using var stream = new FileStream(path, opening);

            // A failed write may have ended in mid-line.
            stream.Write(isFailing ? [(byte)'\n', .. lines] : lines);
            if (hasDropped && entries.Reader.Count == 0)
            {
                hasDropped = false;
                telemetry.Advise($"Some requests are missing from {path}, because the disk was too slow.");
            }

            isFailing = false;
        }
        catch (Exception fault)
        {
            if (!isFailing)
                telemetry.FileFailed($"requests are missing from {path} until it can be written", fault);
            isFailing = true;
        }
    }
}
