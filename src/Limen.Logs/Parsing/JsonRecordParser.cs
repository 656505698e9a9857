using System.Text.Json;

namespace Limen.Logs;

/// <summary>Reads one JSON object into fields named by dotted paths. An array of plain values is joined by commas.</summary>
internal sealed class JsonRecordParser(FieldSet fields) : RecordParser
{
    private const int DeepestNesting = 64;
    private const int LongestPath = 512;

    public override Outcome Parse(ReadOnlySpan<byte> line, Record record)
    {
        var reader = new Utf8JsonReader(line, new JsonReaderOptions { MaxDepth = DeepestNesting });
        if (line.TrimStart(" \t"u8) is not [(byte)'{', ..])
            return Outcome.Skip("the line is not a JSON object");
        try
        {
            reader.Read();
            ReadObject(ref reader, stackalloc byte[LongestPath], 0, record);

            // Throws if anything follows the object.
            reader.Read();
            return Outcome.Event;
        }
        catch (JsonException)
        {
            return Outcome.Skip(reader.CurrentDepth >= DeepestNesting - 1 ? "the JSON is nested more than 64 deep" : "the JSON is malformed or cut off");
        }
    }

    private static int CopyValue(ref Utf8JsonReader reader, scoped Span<byte> target)
    {
        if (reader.ValueIsEscaped)
            return JsonEscapes.Unescape(reader.ValueSpan, target);
        reader.ValueSpan.CopyTo(target);
        return reader.ValueSpan.Length;
    }

    private static void ReadArray(ref Utf8JsonReader reader, int slot, Record record)
    {
        var measure = reader;
        measure.Skip();
        var joined = record.Reserve((int)(measure.BytesConsumed - reader.TokenStartIndex));
        var length = 0;
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            if (reader.TokenType is JsonTokenType.StartObject or JsonTokenType.StartArray)
            {
                reader.Skip();
                continue;
            }

            if (length > 0)
                joined[length++] = (byte)',';
            length += CopyValue(ref reader, joined[length..]);
        }

        record.Commit(slot, length);
    }

    private void ReadObject(ref Utf8JsonReader reader, scoped Span<byte> path, int prefix, Record record)
    {
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            if (prefix + reader.ValueSpan.Length >= path.Length)
            {
                reader.Skip();
                continue;
            }

            var name = path[..(prefix + CopyValue(ref reader, path[prefix..]))];
            reader.Read();
            if (reader.TokenType == JsonTokenType.StartObject && fields.WantsBelow(name))
            {
                path[name.Length] = (byte)'.';
                ReadObject(ref reader, path, name.Length + 1, record);
            }
            else if (reader.TokenType == JsonTokenType.StartObject || fields.SlotOf(name) is not (>= 0 and var slot))
            {
                reader.Skip();
            }
            else if (reader.TokenType == JsonTokenType.StartArray)
            {
                ReadArray(ref reader, slot, record);
            }
            else
            {
                record.Commit(slot, reader.TokenType == JsonTokenType.Null ? 0 : CopyValue(ref reader, record.Reserve(reader.ValueSpan.Length)));
            }
        }
    }
}
