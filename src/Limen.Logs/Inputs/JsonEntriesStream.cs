using System.Text;
using System.Text.Json;
using Limen.Logs.Values;

namespace Limen.Logs.Inputs;

/// <summary>
/// Keeps only the array of entries in objects such as CloudTrail's <c>{"Records":[...]}</c>. It works in place, at any
/// length.
/// </summary>
internal sealed class JsonEntriesStream(Stream inner, byte[] key) : ReadOnlyStream(inner)
{
    private const int Glance = 1 << 16;
    private const string CloudTrailKey = "records";

    private static readonly string[] UsualKeys =
    [
        CloudTrailKey,
        "value",
        "events",
        "entries",
        "items",
        "logs",
        "results",
        "data",
    ];

    private int depth;
    private bool isInString;
    private bool isEscaped;
    private bool isInEntries;

    // How much of the key the latest string has matched, or −1 once it differs.
    private int matched;

    /// <summary>
    /// The name of the array, if the text is such an object and not an entry that merely has an array in it.
    /// </summary>
    public static byte[]? KeyOf(PeekStream text, int start)
    {
        if (!text.Peek(4096).Span[start..].TrimStart(" \t\r\n"u8).StartsWith((byte)'{'))
            return null;
        var json = text.Peek(Glance).Span[start..];
        var reader = new Utf8JsonReader(json, isFinalBlock: false, default);
        string? key = null;
        try
        {
            var name = "";
            while (reader.Read() && !IsAtOuterEnd(reader))
            {
                if (reader.CurrentDepth != 1)
                    continue;

                if (reader.TokenType == JsonTokenType.PropertyName)
                    name = Encoding.UTF8.GetString(reader.ValueSpan);
                else if (reader.TokenType == JsonTokenType.String && AddressParser.TryParse(reader.ValueSpan, out _))
                    return null;
                else if (key is null && reader.TokenType == JsonTokenType.StartArray && HoldsObjects(reader))
                    key = UsualKeys.Contains(name, StringComparer.OrdinalIgnoreCase) ? name : null;
            }
        }
        catch (JsonException)
        {
            // What is wrong with it is for the reader of its entries to say.
        }

        if (key is null)
            return null;

        var isOneOfMany = IsAtOuterEnd(reader) && !json[(int)reader.BytesConsumed..].Trim(" \t\r\n"u8).IsEmpty;
        var isCloudTrail = key.Equals(CloudTrailKey, StringComparison.OrdinalIgnoreCase);
        return isOneOfMany && !isCloudTrail ? null : Encoding.UTF8.GetBytes(key);
    }

    public override int Read(Span<byte> buffer)
    {
        var written = 0;
        while (written == 0 && Inner.Read(buffer) is > 0 and var read)
        {
            foreach (var next in buffer[..read])
            {
                if (Keeps(next))
                    buffer[written++] = next;
            }
        }

        return written == 0 && depth > 0 && !buffer.IsEmpty
            ? throw new InvalidDataException("the JSON object is not closed")
            : written;
    }

    private static bool IsAtOuterEnd(in Utf8JsonReader reader) =>
        reader is { TokenType: JsonTokenType.EndObject, CurrentDepth: 0 };

    private static bool HoldsObjects(Utf8JsonReader ahead) =>
        ahead.Read() && ahead.TokenType is JsonTokenType.StartObject or JsonTokenType.EndArray;

    private bool Keeps(byte next)
    {
        if (isInString)
        {
            isInString = isEscaped || next != '"';
            isEscaped = !isEscaped && next == '\\';
            if (isInString)
                matched = matched >= 0 && matched < key.Length && key[matched] == next ? matched + 1 : -1;
            return isInEntries;
        }

        var wasInEntries = isInEntries;
        switch (next)
        {
            case (byte)'"':
                isInString = true;
                matched = 0;
                break;
            case (byte)'{' or (byte)'[':
                depth++;
                if (depth == 2 && next == '[' && matched == key.Length)
                    isInEntries = true;
                break;
            case (byte)'}' or (byte)']':
                depth--;
                if (depth <= 1)
                    isInEntries = false;
                break;
        }

        return wasInEntries || isInEntries;
    }
}
