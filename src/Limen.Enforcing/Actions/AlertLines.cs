using System.Buffers;
using System.Text;
using System.Text.Json;
using Limen.Enforcing.Guarding;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Actions;

/// <summary>
/// Alert lines, which fail2ban and other programs act on. Every write ends at a line's end, so no kill can tear one.
/// </summary>
internal sealed class AlertLines(Action<ReadOnlySpan<byte>> write, bool asJson, string policyName) : IBanAction
{
    // A pipe takes a write of this size whole or not at all.
    private const int AtomicBytes = 4096;

    private readonly ArrayBufferWriter<byte> waiting = new(AtomicBytes);

    public string PolicyName { get; set; } = policyName;

    /// <summary>Ends each plain line, where several services write to one output.</summary>
    public string? ServiceName { get; init; }

    public bool KeepsBans => false;

    public void Announce(in Alert alert) => Print(alert);

    public void Apply(IReadOnlyList<NetworkBan> changes) => Flush();

    public void Print(Alert alert)
    {
        var line = (asJson ? JsonLine(alert) : PlainLine(alert)) + "\n";
        if (waiting.WrittenCount + Encoding.UTF8.GetByteCount(line) > AtomicBytes)
            Flush();
        Encoding.UTF8.GetBytes(line, waiting);
    }

    public void Flush()
    {
        try
        {
            if (waiting.WrittenCount > 0)
                write(waiting.WrittenSpan);
        }
        finally
        {
            waiting.ResetWrittenCount();
        }
    }

    private string PlainLine(Alert alert)
    {
        var source = alert.IsAddress || IsPlainName(alert.Source) ? alert.Source : SafeText.QuotedWord(alert.Source);
        var ban = alert.Ban is { } one ? $" ban={one.Seconds} reason={one.Reason.Name()}" : "";
        var service = ServiceName is null ? "" : $" service={ServiceName}";
        return $"{Figures.Time(alert.Time)} ALERT source={source} hits={alert.Hits}{ban}{service}";
    }

    private string JsonLine(Alert alert)
    {
        var ban = alert.Ban is { } one
            ? $",\"banSeconds\":{one.Seconds},\"reason\":\"{one.Reason.Name()}\",\"case\":\"{one.Cause.Name()}\""
            : "";
        return $"{{\"time\":\"{Figures.Time(alert.Time)}\",\"source\":\"{JsonEncodedText.Encode(alert.Source)}\","
            + $"\"windowStart\":\"{Figures.Time(alert.WindowStart)}\",\"hits\":{alert.Hits},"
            + $"\"threshold\":{alert.Threshold},\"policy\":\"{JsonEncodedText.Encode(PolicyName)}\"{ban}}}";
    }

    // Text such as "10.0.0.0/8" is quoted too, or a filter would take it for a network and ban it.
    private static bool IsPlainName(string text) =>
        text.Any(char.IsAsciiLetter)
        && text.All(character => char.IsAsciiLetterOrDigit(character) || character is '.' or '-' or '_' or '@');
}
