using System.Runtime.CompilerServices;
using static Limen.Logs.Entries.JsonScanner;

namespace Limen.Logs.Entries;

/// <summary>
/// Reads one JSON object into fields named by dotted paths. An array's plain values are joined by commas.
/// </summary>
internal sealed class JsonEntryParser(FieldSet fields) : EntryParser
{
    private const int DeepestNesting = 64;
    private const int LongestPath = 512;
    private const int TooDeep = -2;

    // In place of a path's length: nothing in this value is wanted, so it is only checked.
    private const int Unwanted = -1;

    private static readonly Outcome NotJson = Outcome.Skip("the line is not a JSON object");

    private readonly byte[] path = new byte[LongestPath];

    public override EntryParser Fork() => new JsonEntryParser(fields);

    public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
    {
        var start = SkipSpace(line, 0);
        if (At(line, start) != '{')
            return line.IndexOf("\":"u8) >= 0 ? NotJson : Outcome.Foreign(line, NotJson);
        var end = ReadObject(line, start, prefix: 0, depth: 1, entry);
        return SkipSpace(line, end) == line.Length
            ? Outcome.Event
            : Outcome.Skip(
                end == TooDeep ? "the JSON is nested more than 64 deep" : "the JSON is malformed or cut off");
    }

    /// <summary>Writes a string's text or a literal's, and returns the length. Null is empty.</summary>
    private static int Copy(ReadOnlySpan<byte> token, Span<byte> target)
    {
        if (token[0] == '"' && token.Contains((byte)'\\'))
            return JsonEscapes.Unescape(token[1..^1], target);
        if (token[0] == 'n')
            return 0;
        if (token[0] == '"')
            token = token[1..^1];
        token.CopyTo(target);
        return token.Length;
    }

    private int ReadObject(ReadOnlySpan<byte> json, int at, int prefix, int depth, Entry entry)
    {
        if (depth > DeepestNesting)
            return TooDeep;
        at = SkipSpace(json, at + 1);
        if (At(json, at) == '}')
            return at + 1;
        while (At(json, at) == '"')
        {
            var keyEnd = SkipString(json, at, out var hasEscapes);
            var colon = SkipSpace(json, keyEnd);
            if (At(json, colon) != ':')
                return Malformed;

            // A top-level name with no escapes is looked up where it stands.
            var name = json[(at + 1)..(keyEnd - 1)];
            var isNamed = prefix != Unwanted && prefix + name.Length < LongestPath;
            if (isNamed && (prefix > 0 || hasEscapes))
                name = path.AsSpan(0, prefix + Copy(json[at..keyEnd], path.AsSpan(prefix)));

            var start = SkipSpace(json, colon + 1);
            if (At(json, start) == '{' && isNamed && fields.WantsBelow(name))
            {
                name.CopyTo(path);
                path[name.Length] = (byte)'.';
                at = ReadObject(json, start, name.Length + 1, depth + 1, entry);
            }
            else
            {
                at = SkipValue(json, start, depth, entry);
                var isField = at > 0 && isNamed && json[start] != '{';
                if (isField && fields.SlotOf(name) is >= 0 and var slot)
                {
                    var value = json[start..at];
                    var target = entry.Reserve(value.Length);
                    entry.Commit(slot, json[start] == '[' ? Join(value, target, entry) : Copy(value, target));
                }
            }

            at = SkipSpace(json, at);
            if (At(json, at) != ',')
                return At(json, at) == '}' ? at + 1 : Math.Min(at, Malformed);
            at = SkipSpace(json, at + 1);
        }

        return Malformed;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SkipValue(ReadOnlySpan<byte> json, int at, int depth, Entry entry) =>
        At(json, at) switch
        {
            (byte)'"' => SkipString(json, at, out _),
            (byte)'{' => ReadObject(json, at, Unwanted, depth + 1, entry),
            (byte)'[' => SkipArray(json, at, depth + 1, entry),
            _ => SkipLiteral(json, at),
        };

    private int SkipArray(ReadOnlySpan<byte> json, int at, int depth, Entry entry)
    {
        if (depth > DeepestNesting)
            return TooDeep;
        if (At(json, SkipSpace(json, at + 1)) == ']')
            return SkipSpace(json, at + 1) + 1;
        do
        {
            var start = SkipSpace(json, at + 1);
            var end = SkipValue(json, start, depth, entry);
            at = SkipSpace(json, end);
        } while (At(json, at) == ',');
        return At(json, at) == ']' ? at + 1 : Math.Min(at, Malformed);
    }

    /// <summary>The array is known to be well formed.</summary>
    private int Join(ReadOnlySpan<byte> array, Span<byte> target, Entry entry)
    {
        var length = 0;
        var at = SkipSpace(array, 1);
        while (at < array.Length - 1)
        {
            var end = SkipValue(array, at, depth: 0, entry);
            var isPlain = array[at] is not ((byte)'{' or (byte)'[');
            if (isPlain)
            {
                if (length > 0)
                    target[length++] = (byte)',';
                length += Copy(array[at..end], target[length..]);
            }

            var comma = SkipSpace(array, end);
            at = SkipSpace(array, comma + 1);
        }

        return length;
    }
}
