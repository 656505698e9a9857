using Limen.Logs.Values;

namespace Limen.Logs.Entries;

/// <summary>A field that the start of a log has, with a few of its distinct values.</summary>
internal sealed record FieldSample(string Name, List<string> Values)
{
    private const int MostEntries = 300;
    private const int MostValues = 4;

    /// <summary>Runs the real parser over a sample and keeps every field that it offers.</summary>
    public static List<FieldSample> Discover(ReadOnlySpan<byte> sample, Func<FieldSet, EntryParser> createParser)
    {
        var fields = new FieldSet(discovers: true);
        var entry = new Entry();
        var found = new List<FieldSample>();
        var parser = createParser(fields);
        var entries = new EntryScanner(sample[parser.PreambleBytes..], parser);
        for (var events = 0; events < MostEntries && entries.Next();)
        {
            entry.Reset();
            var isEvent =
                !entries.Current.IsEmpty
                && entries.Current.Length <= ChunkReader.LongestLine
                && parser.Parse(entries.Current, entry).IsEvent;
            ListNewFields();
            if (!isEvent)
                continue;

            events++;
            for (var slot = 0; slot < found.Count; slot++)
            {
                var values = found[slot].Values;
                if (values.Count >= MostValues || entry[slot].IsEmpty)
                    continue;

                var value = Utf8Text.Decode(entry[slot]);
                if (!values.Contains(value))
                    values.Add(value);
            }
        }

        ListNewFields();
        return found;

        void ListNewFields()
        {
            while (found.Count < fields.Count)
                found.Add(new FieldSample(fields.NameOf(found.Count), []));
        }
    }
}
