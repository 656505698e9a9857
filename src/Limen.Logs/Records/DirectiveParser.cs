namespace Limen.Logs.Records;

/// <summary>A parser whose columns are named by a <c>#</c> line, which may come again anywhere in the file.</summary>
internal abstract class DirectiveParser(FieldSet fields) : RecordParser
{
    private Columns? columns;

    /// <summary>The line that named the columns last, for a new parser to take over from.</summary>
    public byte[] LatestHeader { get; private set; } = [];

    public override RecordParser Fork() => (RecordParser)MemberwiseClone();

    public override Outcome Parse(ReadOnlySpan<byte> line, Record record)
    {
        if (line[0] != '#')
            return columns is null ? Outcome.Skip("no #fields header comes before the line") : ParseRow(line, columns, record);
        ReadDirective(line);
        return Outcome.Other;
    }

    /// <summary>Takes in the directives of lines that a fork will parse, so that the next fork starts in the right state.</summary>
    public void Skim(ReadOnlySpan<byte> lines)
    {
        for (var at = 0; lines[at..].IndexOf((byte)'#') is >= 0 and var mark;)
        {
            var start = lines[..(at + mark)].LastIndexOf((byte)'\n') + 1;
            var scanner = new RecordScanner(lines[start..]);
            scanner.Next();
            if (scanner.Current.StartsWith((byte)'#') && scanner.Current.Length <= ChunkReader.LongestLine)
                ReadDirective(scanner.Current);
            at = start + scanner.Position;
        }
    }

    protected abstract Outcome ParseRow(ReadOnlySpan<byte> line, Columns columns, Record record);

    protected abstract void ReadDirective(ReadOnlySpan<byte> line);

    protected void NameColumns(ReadOnlySpan<byte> header, string[] names) =>
        (LatestHeader, columns) = (header.ToArray(), names.Length is > 0 and <= Columns.Most ? new(names, fields) : null);
}
