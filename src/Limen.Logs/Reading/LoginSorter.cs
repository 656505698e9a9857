using System.Runtime.InteropServices;

namespace Limen.Logs;

/// <summary>Puts login lines back in time order, within a bounded reach, so that the order of lines and files does not change a count.</summary>
internal sealed class LoginSorter
{
    private const int Capacity = 1 << 18;

    private readonly List<LogEvent> held = [];

    /// <summary>Returns false once it is full and must be flushed.</summary>
    public bool Add(in LogEvent line)
    {
        held.Add(line);
        return held.Count < Capacity;
    }

    public void Flush(Action<LogEvent> next, bool keepRecent)
    {
        var lines = CollectionsMarshal.AsSpan(held);
        var (keys, places) = (new long[lines.Length], new int[lines.Length]);
        for (var place = 0; place < lines.Length; place++)
            (keys[place], places[place]) = ((lines[place].Time << 20) + ((long)lines[place].Step << 17) + lines[place].Connection.Port, place);
        Array.Sort(keys, places);

        var flushed = keepRecent ? lines.Length / 2 : lines.Length;
        foreach (var place in places.AsSpan(0, flushed))
        {
            next(lines[place]);
            lines[place].Step = LoginStep.None;
        }

        held.RemoveAll(line => line.Step == LoginStep.None);
    }
}
