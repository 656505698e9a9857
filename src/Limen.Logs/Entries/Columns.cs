namespace Limen.Logs.Entries;

/// <summary>A header's columns, and which of them a read needs. Of two with one name, the first counts.</summary>
internal sealed class Columns(IReadOnlyList<string> names, FieldSet fields)
{
    /// <summary>The ends of this many cells fit on the stack.</summary>
    public const int Most = 4096;

    public int Count { get; } = names.Count;

    public (int Column, int Slot)[] Wanted { get; } =
    [
        .. names
            .Select((name, column) => (column, Slot: fields.SlotOf(name)))
            .Where(pair => pair.Slot != FieldSet.Unwanted)
            .DistinctBy(pair => pair.Slot),
    ];

    /// <summary>Puts the wanted cells of a split line into an entry, without their quotes.</summary>
    public void CopyUnquoted(ReadOnlySpan<byte> line, ReadOnlySpan<int> ends, Entry entry)
    {
        foreach (var (column, slot) in Wanted)
        {
            var cell = Separators.Cell(line, ends, column);
            entry.Commit(slot, CsvCells.Unquote(cell, entry.Reserve(cell.Length)));
        }
    }

    public Outcome Mismatch(int found) =>
        Outcome.Skip(
            found < Count ? "the line has fewer fields than the header" : "the line has more fields than the header");
}
