namespace Limen.Logs.Records;

/// <summary>The start of a log, from which its format and fields are found.</summary>
internal sealed class Sample(ReadOnlyMemory<byte> bytes)
{
    private const int UsualLines = 200;

    private HashSet<string>? jsonFields;

    public ReadOnlySpan<byte> Bytes => bytes.Span;

    public bool IsBlank => ShareOf(static _ => true, mostLines: 1) == 0;

    /// <summary>Whether it is made of JSON objects. A share decides, so that a title or a torn first line does not.</summary>
    public bool IsJson => ShareOf(static line => line.TrimStart(" \t"u8).StartsWith((byte)'{')) >= 0.3;

    /// <summary>The share of the first non-blank lines that pass a test.</summary>
    public double ShareOf(Func<ReadOnlySpan<byte>, bool> test, int mostLines = UsualLines)
    {
        var (passed, seen) = (0, 0);
        for (var lines = new RecordScanner(Bytes); seen < mostLines && lines.Next();)
        {
            if (!lines.Current.IsEmpty)
                (passed, seen) = (passed + (test(lines.Current) ? 1 : 0), seen + 1);
        }

        return seen == 0 ? 0 : (double)passed / seen;
    }

    public bool HasJsonFields(params string[] names)
    {
        jsonFields ??= IsJson ? [.. FieldSample.Discover(Bytes, fields => new JsonRecordParser(fields)).Select(field => field.Name)] : [];
        return names.All(jsonFields.Contains);
    }
}
