using System.Collections;
using System.Runtime.InteropServices;
using Limen.Analysis.Counts;
using Limen.Logs.Events;
using Limen.Logs.Values;

namespace Limen.Logs.Counting;

/// <summary>
/// Hits for each source and window. It is a table of its own because a Dictionary peaks above 130 bytes an entry while
/// it grows. Sources are numbered when first asked for, which must be after the last event.
/// </summary>
internal sealed class ObservationTable(long windowSeconds, AddressGrouping grouping)
    : IEventSink,
        IReadOnlyList<Observation>
{
    private const long ShortestPeriodSeconds = 3600;
    private const int FewestToShare = 10_000;
    private const int MostShares = 4;

    private readonly SegmentedList<TableEntry> entries = new();
    private readonly Dictionary<string, int> textNumbers = [];
    private readonly List<string> texts = [];

    // One index for each hour or window. Logs run in time order, so the one in use stays in the core's cache.
    private readonly Dictionary<long, BucketIndex> periods = [];
    private BucketIndex? period;
    private long windowStart;
    private TableEntry lastKey;
    private int lastPosition = -1;
    private int[]? firstOfSource;
    private int sources;

    public long WindowSeconds => windowSeconds;

    public int Count => entries.Count;

    public int Sources
    {
        get
        {
            firstOfSource ??= NumberSources();
            return sources;
        }
    }

    public Observation this[int index]
    {
        get
        {
            ref var entry = ref entries[index];
            return new Observation((firstOfSource ??= NumberSources())[index], entry.WindowStart, entry.Hits);
        }
    }

    public void Add(in LogEvent logEvent) => Tally(logEvent);

    /// <summary>Counts an event and returns its observation's position.</summary>
    public int Tally(in LogEvent logEvent)
    {
        if (period is null || (ulong)(logEvent.Time - windowStart) >= (ulong)windowSeconds)
        {
            windowStart = Windows.StartOf(logEvent.Time, windowSeconds);
            var number = windowStart / Math.Max(windowSeconds, ShortestPeriodSeconds);
            if (!periods.TryGetValue(number, out period))
            {
                periods[number] = period = new BucketIndex(
                    entries,
                    TableEntry.BySourceAndWindow,
                    expected: periods.GetValueOrDefault(number - 1)?.Count ?? 0);
            }
        }

        var key = logEvent.Source.Text is { } text
            ? TableEntry.ForText(NumberOf(text), windowStart)
            : TableEntry.ForAddress(logEvent.Source.High, logEvent.Source.Low, windowStart);

        // Neighbouring events often have one source.
        if (lastPosition < 0 || !key.HasKeyOf(lastKey))
        {
            lastKey = key;
            lastPosition = period.FindOrAdd(key, entries.Count);
            if (lastPosition == entries.Count)
                entries.Add(key);
        }

        entries[lastPosition].Hits += logEvent.Hits;
        return lastPosition;
    }

    public long HitsAt(int position) => entries[position].Hits;

    public long WindowStartAt(int position) => entries[position].WindowStart;

    public List<Bin> Histogram()
    {
        var counter = new HistogramCounter();
        for (var position = 0; position < Count; position++)
            counter.Add(HitsAt(position));
        return counter.ToBins();
    }

    /// <summary>The source of the observation at a position. A source's number is such a position.</summary>
    public string NameOf(int position) => SourceAt(position).Name(grouping);

    public Source SourceAt(int position) =>
        IsAddress(position)
            ? new Source(entries[position].High, entries[position].Low)
            : new Source(0, 0, texts[(int)entries[position].Low]);

    /// <summary>The same counts in a window that is a multiple of this one, and where each observation went.</summary>
    public ObservationTable Widened(long widerSeconds, out int[] newPositions)
    {
        var wider = new ObservationTable(widerSeconds, grouping);
        newPositions = new int[Count];
        for (var position = 0; position < Count; position++)
        {
            newPositions[position] = wider.Tally(
                new LogEvent { Source = SourceAt(position), Time = WindowStartAt(position) });
            wider.entries[newPositions[position]].Hits += HitsAt(position);
        }

        return wider;
    }

    public bool IsAddress(int position) => entries[position].IsAddress;

    public IEnumerator<Observation> GetEnumerator()
    {
        for (var index = 0; index < Count; index++)
            yield return this[index];
    }

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    /// <summary>Each step waits for main memory, so the sources are shared out among the cores.</summary>
    private int[] NumberSources()
    {
        periods.Clear();
        var firsts = GC.AllocateUninitializedArray<int>(Count);
        var shares = Count < FewestToShare ? 1 : Math.Min(Environment.ProcessorCount, MostShares);
        Parallel.For(0, shares, share =>
        {
            var index = new BucketIndex(entries, TableEntry.BySource, expected: Count / shares);
            for (var position = 0; position < firsts.Length; position++)
            {
                ref var entry = ref entries[position];
                if ((uint)BitMixer.Of(entry.High ^ entry.Low) % (uint)shares == share)
                    firsts[position] = index.FindOrAdd(entry, position);
            }

            Interlocked.Add(ref sources, index.Count);
        });
        return firsts;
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
}
