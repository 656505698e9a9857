using System.Diagnostics;
using System.Text.Json;
using Limen.Logs.Inputs;

namespace Limen.Enforcing.Host;

/// <summary>
/// journalctl's output. One that follows leaves out all earlier boots, unless it is told to merge, and then it also
/// believes the journals of guests and other hosts. So one journalctl gives the past, and a second follows from there.
/// </summary>
/// <param name="past">Ends at the present.</param>
/// <param name="follow">Starts the second, given any cursor so far. Null to end with the first.</param>
internal sealed class JournalLines(Process past, Func<string?, Process>? follow) : ReadOnlyStream(Null)
{
    private const int LongestTail = 1 << 18;

    private readonly Lock gate = new();
    private readonly List<byte> tail = [];
    private Process process = past;
    private Task<string> error = past.StandardError.ReadToEndAsync();
    private bool isFollowing;
    private volatile bool isClosed;

    public static string? CursorOfLast(ReadOnlySpan<byte> entries)
    {
        entries = entries.TrimEnd((byte)'\n');
        try
        {
            var entry = JsonElement.Parse(entries[(entries.LastIndexOf((byte)'\n') + 1)..]);
            return entry.TryGetProperty("__CURSOR", out var cursor) ? cursor.GetString() : null;
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException)
        {
            // The line was too long to keep, or journalctl was stopped in the middle of it.
            return null;
        }
    }

    /// <summary>If journalctl fails, that is a fault and not the end of the log.</summary>
    public override int Read(Span<byte> buffer)
    {
        var length = process.StandardOutput.BaseStream.Read(buffer);
        if (follow is not null && !isFollowing)
            KeepTail(buffer[..length]);
        if (length > 0 || isClosed)
            return length;

        process.WaitForExit();
        var result = new ProgramResult(process.ExitCode, "", error.Result);

        // Ctrl-C and systemd signal journalctl together with this process.
        const int EndedBySigint = 128 + 2, EndedBySigterm = 128 + 15;
        var wasSignalled = result.Status is EndedBySigint or EndedBySigterm;
        if (wasSignalled || (result.Succeeded && follow is null))
            return 0;
        if (!result.Succeeded || isFollowing)
            throw new IOException($"journalctl ended: {result.Complaint}.");
        return TryFollow() ? Read(buffer) : 0;
    }

    protected override void Dispose(bool disposing)
    {
        lock (gate)
        {
            isClosed = true;
            process.Kill();
        }

        base.Dispose(disposing);
    }

    private void KeepTail(ReadOnlySpan<byte> bytes)
    {
        tail.AddRange(bytes);
        if (tail.Count > 2 * LongestTail)
            tail.RemoveRange(0, tail.Count - LongestTail);
    }

    private bool TryFollow()
    {
        lock (gate)
        {
            if (isClosed)
                return false;
            process = follow!(CursorOfLast([.. tail]));
            error = process.StandardError.ReadToEndAsync();
            isFollowing = true;
            tail.Clear();
            tail.TrimExcess();
            return true;
        }
    }
}
