namespace Limen.Logs.Entries;

/// <summary>A parser whose columns are named by a <c>#</c> line, which may come again anywhere in the file.</summary>
internal abstract class DirectiveParser(FieldSet fields) : EntryParser
{
    private Columns? columns;

    // The latest directive of each kind, for a new parser to take over from.
    private byte[][] directives = [];

    public override bool HasMemory => true;

    public override EntryParser Fork() => (EntryParser)MemberwiseClone();

    public override Outcome Parse(ReadOnlySpan<byte> line, Entry entry)
    {
        if (line[0] == '#')
        {
            Obey(line);
            return Outcome.Other;
        }

        if (columns is not null)
            return ParseRow(line, columns, entry);

        // Every row has a time, so a line with no digit is only noise.
        var mayBeRow = line.ContainsAnyInRange((byte)'0', (byte)'9');
        return mayBeRow ? Outcome.Skip("no #fields header comes before the line") : Outcome.Unmatched;
    }

    public override void TakeOver(EntryParser old)
    {
        foreach (var directive in (old as DirectiveParser)?.directives ?? [])
            Obey(directive);
    }

    public override void Skim(ReadOnlySpan<byte> lines)
    {
        var at = 0;
        while (lines[at..].IndexOf((byte)'#') is >= 0 and var mark)
        {
            var start = lines[..(at + mark)].LastIndexOf((byte)'\n') + 1;
            var scanner = new EntryScanner(lines[start..]);
            scanner.Next();
            if (scanner.Current.StartsWith((byte)'#') && scanner.Current.Length <= ChunkReader.LongestLine)
                Obey(scanner.Current);
            at = start + scanner.Position;
        }
    }

    protected abstract Outcome ParseRow(ReadOnlySpan<byte> line, Columns columns, Entry entry);

    protected abstract void ReadDirective(ReadOnlySpan<byte> line);

    protected void NameColumns(string[] names) =>
        columns = names.Length is > 0 and <= Columns.Most ? new(names, fields) : null;

    private void Obey(ReadOnlySpan<byte> line)
    {
        const int KindBytes = 6;
        const int MostKinds = 16;
        var kind = line[..Math.Min(line.Length, KindBytes)].ToArray();
        directives = [.. directives.Where(known => !known.StartsWith(kind)).TakeLast(MostKinds), line.ToArray()];
        ReadDirective(line);
    }
}
