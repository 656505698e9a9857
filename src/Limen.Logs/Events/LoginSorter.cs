using System.Numerics;
using Limen.Logs.Entries;

namespace Limen.Logs.Events;

/// <summary>
/// Puts login lines back in time order, within a bounded reach, so that the order of lines and files does not change a
/// count.
/// </summary>
internal sealed class LoginSorter(LoginSorter.Receiver next)
{
    // A line is placed right if it is at most half of this out of place.
    private const int Capacity = 1 << PlaceBits;
    private const int PlaceBits = 17;
    private const int StepBits = 4;

    // The threads that parse would run out of room during a long release. Only a sort is worth one.
    private const int SmallRelease = 512;

    // A ring, since moving the lines up would take as long as holding them.
    private LogEvent[] ring = new LogEvent[Capacity / 64];
    private LogEvent[] spare = [];
    private int first;
    private int count;
    private long latest = long.MinValue;
    private bool isInOrder = true;

    public delegate void Receiver(ref LogEvent line);

    public void Add(in LogEvent line)
    {
        isInOrder = isInOrder && line.Time >= latest;
        latest = Math.Max(latest, line.Time);
        Held(count++) = line;
        if (count == Capacity)
            Release(isInOrder ? SmallRelease : Capacity / 2);
        else if (count == ring.Length)
            Array.Resize(ref ring, Capacity);
    }

    public void Finish() => Release(count);

    private ref LogEvent Held(int index) => ref ring[(first + index) & (ring.Length - 1)];

    private void Release(int atLeast)
    {
        if (!isInOrder)
            Sort();
        var released = 0;
        while (released < atLeast)
            released = ReleaseSecond(released);
        first = (first + released) & (ring.Length - 1);
        count -= released;
    }

    /// <summary>Hands on one second's lines in the order of their steps, and returns their end.</summary>
    private int ReleaseSecond(int start)
    {
        var time = Held(start).Time;
        var end = start;
        var steps = 0;
        while (end < count && Held(end).Time == time)
            steps |= 1 << (int)Held(end++).Step;

        for (; steps != 0; steps &= steps - 1)
        {
            var step = (LoginStep)BitOperations.TrailingZeroCount(steps);
            for (var index = start; index < end; index++)
            {
                ref var line = ref Held(index);
                if (line.Step == step)
                    next(ref line);
            }
        }

        return end;
    }

    /// <summary>By time, step and place. Lines are large, so only those keys are sorted.</summary>
    private void Sort()
    {
        var keys = new long[count];
        for (var place = 0; place < count; place++)
            keys[place] = (((Held(place).Time << StepBits) + (long)Held(place).Step) << PlaceBits) + place;
        Array.Sort(keys);

        var sorted = spare.Length == ring.Length ? spare : new LogEvent[ring.Length];
        for (var place = 0; place < count; place++)
            sorted[place] = Held((int)(keys[place] & (Capacity - 1)));
        (ring, spare) = (sorted, ring);
        first = 0;
        isInOrder = true;
    }
}
