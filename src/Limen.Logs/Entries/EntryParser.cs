namespace Limen.Logs.Entries;

/// <summary>Splits one format's entries into fields. A parser must not allocate for a line.</summary>
internal abstract class EntryParser
{
    /// <summary>The bytes at the start of the file that are title and header.</summary>
    public virtual int PreambleBytes => 0;

    /// <summary>Whether one entry can hold line breaks.</summary>
    public virtual bool MaySpanLines => false;

    /// <summary>Whether a line can depend on those before it.</summary>
    public virtual bool HasMemory => false;

    public abstract Outcome Parse(ReadOnlySpan<byte> line, Entry entry);

    /// <summary>A parser in the same state, for another thread. One with no changing state can be shared.</summary>
    public virtual EntryParser Fork() => this;

    /// <summary>
    /// Remembers what later lines need of these, which a fork will parse, so that the next fork starts in the right
    /// state.
    /// </summary>
    public virtual void Skim(ReadOnlySpan<byte> lines) { }

    /// <summary>Goes on where another parser of the same input has got to.</summary>
    public virtual void TakeOver(EntryParser old) { }

    /// <summary>The length of the first entry with its line break, or −1 if it needs more bytes.</summary>
    public virtual int EntryLength(ReadOnlySpan<byte> bytes, bool isFinal) =>
        bytes.IndexOf((byte)'\n') is >= 0 and var end ? end + 1 : -1;

    /// <summary>The length of all the whole entries at the start of the bytes.</summary>
    public virtual int WholeEntriesLength(ReadOnlySpan<byte> bytes) => bytes.LastIndexOf((byte)'\n') + 1;
}
