using Limen.Logs.Entries;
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
    public LoginResult Result;
    public bool IsByKey;
    public NamedHits Named;
    public bool IsFail2banFailure;

    /// <summary>Its place among all that were read, which orders the attempts of one second.</summary>
    public uint Order;

    /// <summary>Stands for the message and its sender where it may also be in another file, and is else 0.</summary>
    public uint TextHash;

    /// <summary>The name that was tried, in its one spelling, if accounts are read and the line has one.</summary>
    public string? Account;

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

    /// <summary>Takes a line that is no event, and that fail2ban counts. It may have no source.</summary>
    void AddRemark(in LogEvent line) { }
}
