namespace Limen.Logs;

/// <summary>What a line turned out to be: an event, something else that belongs in the file, or unreadable.</summary>
internal readonly record struct Outcome(bool IsEvent, string? Fault)
{
    public static Outcome Event => new(true, null);

    public static Outcome Other => default;

    public static Outcome CutOff => Skip("the line is cut off");

    public static Outcome Skip(string fault) => new(false, fault);
}

/// <summary>Splits one format's records into fields. A parser must not allocate for a line.</summary>
internal abstract class RecordParser
{
    /// <summary>The bytes at the start of the file that are title and header.</summary>
    public virtual int PreambleBytes => 0;

    /// <summary>Whether lines that start with <c>#</c> can change how later lines are read.</summary>
    public virtual bool HasDirectives => false;

    /// <summary>The directive that named the columns last, for a new parser to take over from.</summary>
    public byte[] LatestHeader { get; protected set; } = [];

    /// <summary>Whether one record can hold line breaks.</summary>
    public virtual bool MaySpanLines => false;

    public abstract Outcome Parse(ReadOnlySpan<byte> line, Record record);

    /// <summary>A parser in the same state, for another thread. One with no changing state can be shared.</summary>
    public virtual RecordParser Fork() => this;

    /// <summary>The length of the first record with its line break, or −1 if it needs more bytes.</summary>
    public virtual int RecordLength(ReadOnlySpan<byte> bytes, bool isFinal) => bytes.IndexOf((byte)'\n') is >= 0 and var end ? end + 1 : -1;

    /// <summary>The length of all the whole records at the start of the bytes.</summary>
    public virtual int WholeRecordsLength(ReadOnlySpan<byte> bytes) => bytes.LastIndexOf((byte)'\n') + 1;

    /// <summary>Takes in the directives of lines that a fork will parse, so that the next fork starts in the right state.</summary>
    public void Skim(ReadOnlySpan<byte> lines)
    {
        for (var at = 0; HasDirectives && lines[at..].IndexOf((byte)'#') is >= 0 and var mark;)
        {
            var start = lines[..(at + mark)].LastIndexOf((byte)'\n') + 1;
            var scanner = new RecordScanner(lines[start..], this);
            scanner.Next();
            if (scanner.Current.StartsWith((byte)'#') && scanner.Current.Length <= ChunkReader.LongestLine)
                Parse(scanner.Current, new Record());
            at = start + scanner.Position;
        }
    }
}
