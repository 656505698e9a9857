namespace Limen.Logs.Records;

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

    /// <summary>Whether one record can hold line breaks.</summary>
    public virtual bool MaySpanLines => false;

    public abstract Outcome Parse(ReadOnlySpan<byte> line, Record record);

    /// <summary>A parser in the same state, for another thread. One with no changing state can be shared.</summary>
    public virtual RecordParser Fork() => this;

    /// <summary>The length of the first record with its line break, or −1 if it needs more bytes.</summary>
    public virtual int RecordLength(ReadOnlySpan<byte> bytes, bool isFinal) => bytes.IndexOf((byte)'\n') is >= 0 and var end ? end + 1 : -1;

    /// <summary>The length of all the whole records at the start of the bytes.</summary>
    public virtual int WholeRecordsLength(ReadOnlySpan<byte> bytes) => bytes.LastIndexOf((byte)'\n') + 1;
}
