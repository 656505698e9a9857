namespace Limen.Logs.Entries;

/// <summary>The start of a log, from which its format and fields are found.</summary>
/// <param name="bytes">Whole lines.</param>
/// <param name="linesToJudge">How many of them a share is taken of.</param>
internal sealed class Sample(ReadOnlyMemory<byte> bytes, int linesToJudge = Sample.UsualLines)
{
    public const int UsualLines = 200;
    public const int AllLines = int.MaxValue;

    private readonly Dictionary<Delegate, object?> findings = [];

    public ReadOnlySpan<byte> Bytes => bytes.Span;

    public int LinesToJudge => linesToJudge;

    public bool IsBlank => ShareOf(static _ => true, mostLines: 1) == 0;

    /// <summary>The share of lines that start like a JSON object.</summary>
    public double JsonShare =>
        Once(static sample => sample.ShareOf(static line => line.TrimStart(" \t"u8).StartsWith((byte)'{')));

    /// <summary>
    /// Whether it is made of JSON objects. A share decides, so that a title or a torn first line does not.
    /// </summary>
    public bool IsJson => JsonShare >= 0.3;

    public IReadOnlyList<FieldSample> JsonFields =>
        field ??= JsonShare > 0 ? FieldSample.Discover(Bytes, fields => new JsonEntryParser(fields)) : [];

    /// <summary>What a static function finds in the sample. It is called only the first time.</summary>
    public T Once<T>(Func<Sample, T> find)
    {
        lock (findings)
        {
            if (!findings.TryGetValue(find, out var found))
                findings[find] = found = find(this);
            return (T)found!;
        }
    }

    /// <summary>The same bytes, with every line judged.</summary>
    public Sample Whole() => new(bytes, AllLines);

    /// <summary>The share of the first non-blank lines that pass a test.</summary>
    public double ShareOf(Func<ReadOnlySpan<byte>, bool> test, int? mostLines = null)
    {
        var passed = 0;
        var seen = 0;
        for (var lines = new EntryScanner(Bytes); seen < (mostLines ?? linesToJudge) && lines.Next();)
        {
            if (lines.Current.IsEmpty)
                continue;
            seen++;
            passed += test(lines.Current) ? 1 : 0;
        }

        return seen == 0 ? 0 : (double)passed / seen;
    }

    /// <summary>The share of lines that a parser takes for its own, even if it would blame nobody for some.</summary>
    public double ShareOfEvents(EntryParser parser)
    {
        var entry = new Entry();
        return ShareOf(line =>
        {
            entry.Reset();
            return parser.Parse(line, entry).Kind is LineKind.Event or LineKind.Doubtful;
        });
    }

    public bool HasJsonFields(params string[] names) => names.All(name => JsonFields.Any(known => known.Name == name));
}
