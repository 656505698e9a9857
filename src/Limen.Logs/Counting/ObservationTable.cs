using System.Collections;
using System.Runtime.InteropServices;

namespace Limen.Logs;

/// <summary>
/// Hits for each source and window. It is a table of its own because a Dictionary peaks above 130 bytes an entry while it grows.
/// After <see cref="Seal"/> it is a list of observations, and takes no more events.
/// </summary>
internal sealed class ObservationTable(long windowSeconds, int ipv6Prefix) : IEventSink, IReadOnlyList<Observation>
{
    private readonly SegmentedList<Entry> entries = new();
    private readonly Dictionary<string, int> textNumbers = [];
    private readonly List<string> texts = [];

    // Open addressing. Each bucket is an entry's position plus one.
    private int[] buckets = new int[1024];
    private int[] firstOfSource = [];
    private long windowStart;

    public int Count => entries.Count;

    public int Sources { get; private set; }

    public Observation this[int index] => new(firstOfSource[index], entries[index].Window >> 1, entries[index].Hits);

    public void Add(in LogEvent logEvent) => Record(logEvent);

    /// <summary>Counts an event and returns its observation's position.</summary>
    public int Record(in LogEvent logEvent)
    {
        if ((ulong)(logEvent.Time - windowStart) >= (ulong)windowSeconds)
            windowStart = Windows.StartOf(logEvent.Time, windowSeconds);
        var key = logEvent.Source.Text is { } text
            ? new Entry(0, (ulong)NumberOf(text), (windowStart << 1) | 1)
            : new Entry(logEvent.Source.High, logEvent.Source.Low, windowStart << 1);

        ref var bucket = ref Find(key, windowMask: -1);
        var position = bucket - 1;
        if (position < 0)
        {
            position = entries.Count;
            entries.Add(key);
            bucket = position + 1;
            if (2 * entries.Count > buckets.Length)
                Grow();
        }

        entries[position].Hits += logEvent.Hits;
        return position;
    }

    public long HitsAt(int position) => entries[position].Hits;

    public long WindowStartAt(int position) => entries[position].Window >> 1;

    /// <summary>Numbers the sources, reusing the buckets' memory.</summary>
    public void Seal()
    {
        Array.Clear(buckets);
        firstOfSource = new int[Count];
        for (var position = 0; position < Count; position++)
        {
            ref var bucket = ref Find(entries[position], windowMask: 1);
            if (bucket == 0)
                (bucket, Sources) = (position + 1, Sources + 1);
            firstOfSource[position] = bucket - 1;
        }

        buckets = [];
    }

    /// <summary>The source of the observation at a position. A source's number is such a position.</summary>
    public string NameOf(int position) =>
        IsAddress(position) ? new Source(entries[position].High, entries[position].Low).Name(ipv6Prefix) : texts[(int)entries[position].Low];

    public bool IsAddress(int position) => (entries[position].Window & 1) == 0;

    public IEnumerator<Observation> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
            yield return this[index];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    // The framework's hash is seeded anew in each process, so no log can be crafted to collide.
    private static int Hash(in Entry key, long windowMask) =>
        HashCode.Combine((int)key.Low, (int)(key.Low >> 32), (int)key.High, (int)(key.High >> 32), (int)(key.Window & windowMask));

    private ref int Find(in Entry key, long windowMask)
    {
        for (var place = Hash(key, windowMask); ; place++)
        {
            ref var bucket = ref buckets[place & (buckets.Length - 1)];
            if (bucket == 0)
                return ref bucket;
            ref var entry = ref entries[bucket - 1];
            if (entry.Low == key.Low && entry.High == key.High && ((entry.Window ^ key.Window) & windowMask) == 0)
                return ref bucket;
        }
    }

    private void Grow()
    {
        buckets = new int[2 * buckets.Length];
        for (var position = 0; position < Count; position++)
        {
            var place = Hash(entries[position], -1);
            while (buckets[place & (buckets.Length - 1)] != 0)
                place++;
            buckets[place & (buckets.Length - 1)] = position + 1;
        }
    }

    private int NumberOf(string text)
    {
        ref var number = ref CollectionsMarshal.GetValueRefOrAddDefault(textNumbers, text, out var exists);
        if (!exists)
        {
            number = texts.Count;
            texts.Add(text);
        }

        return number;
    }

    /// <summary>The window's start is doubled, and its last bit says that Low is the number of a text.</summary>
    private record struct Entry(ulong High, ulong Low, long Window)
    {
        public long Hits { get; set; }
    }
}
