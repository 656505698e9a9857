using Limen.Logs.Events;

namespace Limen.Enforcing.Guarding;

/// <summary>Holds a batch read's events, which come in any order, for a rule whose result depends on it.</summary>
internal sealed class EventsInOrder : IEventSink
{
    private readonly List<LogEvent> events = [];

    public void Add(in LogEvent logEvent) => events.Add(logEvent);

    public void PassTo(IEventSink sink)
    {
        events.Sort(static (left, right) => (left.Time, left.Order).CompareTo((right.Time, right.Order)));
        events.ForEach(logEvent => sink.Add(logEvent));
    }
}
