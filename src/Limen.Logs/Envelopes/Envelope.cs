using Limen.Logs.Entries;

namespace Limen.Logs.Envelopes;

/// <summary>
/// Something that a logging system puts round a program's line. It is read by position, so no message can pose as one.
/// </summary>
internal abstract class Envelope(string name)
{
    public string Name { get; } = name;

    public virtual bool HasTime => true;

    /// <summary>Whether several programs can share the file.</summary>
    public virtual bool NamesPrograms => false;

    /// <summary>Whether its marks leave no doubt that it is there.</summary>
    public virtual bool IsUnmistakable => false;

    /// <summary>Whether a line can depend on those before it.</summary>
    public virtual bool HasMemory => false;

    /// <summary>Whether the start of a log has this envelope.</summary>
    public virtual bool Fits(Sample sample)
    {
        var fresh = Fork();
        return sample.ShareOf(line =>
        {
            var message = new Message(line);
            return fresh.Open(ref message).IsEvent;
        }) > 0;
    }

    /// <summary>Takes the envelope off. The outcome is an event if there is a whole message inside.</summary>
    public abstract Outcome Open(scoped ref Message message);

    /// <summary>An envelope in the same state, for another thread. One with no changing state can be shared.</summary>
    public virtual Envelope Fork() => this;

    /// <summary>Remembers what later lines need of these, which a fork will open.</summary>
    public virtual void Skim(ReadOnlySpan<byte> lines) { }
}
