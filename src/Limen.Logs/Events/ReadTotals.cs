using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

internal readonly record struct SkippedLine(string File, long Line, string Reason);

/// <summary>Accounts for every line, so that "nothing found" cannot hide "nothing understood".</summary>
internal sealed class ReadTotals
{
    public const int MostExamples = 5;

    private const int LongestExample = 300;

    public long Lines { get; set; }

    public long Blank { get; set; }

    public long Skipped { get; private set; }

    /// <summary>
    /// The skipped lines for which nobody could safely be blamed. A client can write any number of them.
    /// </summary>
    public long Doubtful { get; private set; }

    /// <summary>Lines with none of the format's marks, which are no fault.</summary>
    public long Unmatched { get; private set; }

    /// <summary>The first of those, each with its text for a reason.</summary>
    public List<SkippedLine> UnmatchedExamples { get; } = [];

    /// <summary>Entries that failed <c>--where</c>.</summary>
    public long Filtered { get; set; }

    /// <summary>Entries from a source under <c>--ignore</c>.</summary>
    public long Ignored { get; set; }

    public long WithoutSource { get; set; }

    public List<SkippedLine> Examples { get; } = [];

    /// <summary>The named fields that some entry had.</summary>
    public HashSet<string> FieldsSeen { get; } = [];

    public void Skip(string file, long line, string reason)
    {
        Skipped++;
        Remember(new SkippedLine(file, line, reason));
    }

    /// <summary>Accounts for a line that is unmatched, unreadable or doubtful.</summary>
    public void PassOver(string file, long line, ReadOnlySpan<byte> text, Outcome outcome)
    {
        if (outcome.Kind != LineKind.Unmatched)
        {
            Doubtful += outcome.Kind == LineKind.Doubtful ? 1 : 0;
            Skip(file, line, outcome.Fault!);
        }
        else if (Unmatched++ < MostExamples)
        {
            UnmatchedExamples.Add(
                new SkippedLine(file, line, Utf8Text.Decode(text[..Math.Min(text.Length, LongestExample)])));
        }
    }

    /// <summary>Adds totals whose line numbers start after <paramref name="linesBefore"/>.</summary>
    public void Add(ReadTotals other, long linesBefore = 0)
    {
        Lines += other.Lines;
        Blank += other.Blank;
        Skipped += other.Skipped;
        Filtered += other.Filtered;
        Ignored += other.Ignored;
        WithoutSource += other.WithoutSource;
        Doubtful += other.Doubtful;
        Unmatched += other.Unmatched;
        FieldsSeen.UnionWith(other.FieldsSeen);
        foreach (var example in other.UnmatchedExamples.Take(MostExamples - UnmatchedExamples.Count))
            UnmatchedExamples.Add(example with { Line = example.Line + linesBefore });
        foreach (var example in other.Examples)
            Remember(example with { Line = example.Line + linesBefore });
    }

    // Some faults are found a stage later than others, so examples can arrive out of order.
    private void Remember(SkippedLine example)
    {
        var place = Examples.Count;
        while (place > 0 && Examples[place - 1].File == example.File && Examples[place - 1].Line > example.Line)
            place--;
        if (place == MostExamples)
            return;
        Examples.Insert(place, example);
        if (Examples.Count > MostExamples)
            Examples.RemoveAt(MostExamples);
    }
}
