using Limen.Logs.Records;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary>One event on its way from a line to a count.</summary>
internal struct LogEvent
{
    public Source Source;
    public Stamp Stamp;

    /// <summary>Unix seconds; known once the stamp has met its file's clock.</summary>
    public long Time;

    public long Line;
    public Connection Connection;
    public int Hits;
    public LoginStep Step;

    /// <summary>What each of its hits counts as: 0 if it fails the hit tests, and else 1 or its weight.</summary>
    public int Weight;
    public Traits Traits;

    /// <summary>The agent or user. Of the events that make a source ordinary, at least the first has it.</summary>
    public string? Label;
}

/// <summary>Takes finished events, one thread at a time.</summary>
internal interface IEventSink
{
    void Add(in LogEvent logEvent);
}
