using Limen.Analysis.Counts;
using Limen.Logs.Events;
using Limen.Logs.Formats;
using Limen.Logs.Values;

namespace Limen.Logs.Counting;

/// <summary>
/// Counts events into a <see cref="Census"/>, in one pass, since standard input cannot be read twice.
/// </summary>
internal sealed class CensusTaker : IEventSink
{
    private readonly Queue<long> longerWindows;
    private readonly SegmentedList<TimedHits> timedHits = new();
    private readonly Func<Layout, bool> needsTimes;

    // One for each observation.
    private SegmentedList<Marks> marks = new();
    private readonly List<string> labels = [];
    private readonly Dictionary<string, int> labelNumbers = [];

    private ObservationTable table;
    private bool? isLogins;
    private bool keepsTimes;
    private bool keepsRemarks;
    private bool showsOutcomes;
    private bool isOfMiddleware;
    private LoginMarkTaker? logins;
    private long firstTime = long.MaxValue;
    private long lastTime = long.MinValue;
    private long assetHits;

    /// <param name="windows">
    /// Each divides the next. The census has the longest that the log spans twice, or else the first.
    /// </param>
    /// <param name="grouping">How the sources were grouped.</param>
    /// <param name="needsTimes">Says whether a rule will be replayed on a log.</param>
    public CensusTaker(IReadOnlyList<long> windows, AddressGrouping grouping, Func<Layout, bool> needsTimes)
    {
        longerWindows = new Queue<long>(windows.Skip(1));
        table = new ObservationTable(windows[0], grouping);
        this.needsTimes = needsTimes;
    }

    /// <summary>Must be called for each file before its events.</summary>
    public void Open(Layout layout)
    {
        isLogins ??= layout.IsLogins;
        showsOutcomes = layout.ShowsOutcomes;
        isOfMiddleware = layout.Format is RequestLogFormat;
        keepsRemarks = layout.Options.ReplaysFail2ban;
        if (layout.Options.Remembers || (layout.IsLogins && layout.Options.Population.IsForOperator))
            logins ??= new LoginMarkTaker();
        keepsTimes |= needsTimes(layout) || logins is not null;
        if (isLogins != layout.IsLogins)
        {
            throw new InputException(
                $"{layout.FileName}: some of the files are about logins and some are not, "
                    + "and one limit cannot fit both. Give each kind by itself.");
        }
    }

    public void Add(in LogEvent logEvent)
    {
        firstTime = Math.Min(firstTime, logEvent.Time);
        lastTime = Math.Max(lastTime, logEvent.Time);
        while (longerWindows.TryPeek(out var longer) && Windows.FitsTwice(longer, lastTime - firstTime))
            Widen(longerWindows.Dequeue());

        var position = table.Tally(logEvent);
        Mark(position, logEvent.Traits, logEvent.Label is { } label ? NumberOf(label) : 0);
        if ((logEvent.Traits & Traits.Asset) != 0)
            assetHits += logEvent.Hits;
        var isLogin = logins is not null && IsLogin(logEvent);
        if (keepsTimes && (logEvent.Hits > 0 || isLogin))
        {
            timedHits.Add(new TimedHits(position, logEvent.Hits, logEvent.Time));
            logins?.Add(logEvent, isLogin);
        }
    }

    public void AddRemark(in LogEvent line)
    {
        if (keepsRemarks)
            logins?.AddRemark(line);
    }

    public Census Finish()
    {
        // A source's number is the position of its first observation, which now takes the marks of all.
        var seen = Traits.None;
        for (var position = 0; position < table.Count; position++)
        {
            var mark = marks[position];
            Mark(table[position].Source, mark.Traits, mark.Label);
            seen |= mark.Traits;
        }

        logins?.AppendRemarks(table, timedHits);
        return Census.Of(table, new Sources(this), table.WindowSeconds) with
        {
            SpanSeconds = table.Count == 0 ? 0 : lastTime - firstTime,
            IsLogins = isLogins == true,
            IsOfMiddleware = isOfMiddleware,
            AssetHits = assetHits,
            HasHostile = seen.HasFlag(Traits.Hostile),
            TimedHits = timedHits,
            LoginMarks = logins?.Marks,
            Accounts = logins?.Accounts ?? [""],
        };
    }

    /// <summary>Where the format does not say, a login is what makes a source ordinary.</summary>
    private bool IsLogin(in LogEvent logEvent) =>
        showsOutcomes
            ? logEvent.Result == LoginResult.Success
            : logEvent.Hits == 0 && (logEvent.Traits & Traits.Ordinary) != 0;

    private void Mark(int position, Traits traits, int label)
    {
        if (position == marks.Count)
            marks.Add(default);
        ref var mark = ref marks[position];
        mark = new Marks(mark.Traits | traits, mark.Label == 0 ? label : mark.Label);
    }

    private int NumberOf(string label)
    {
        if (labels.Count < Marks.MostLabels && labelNumbers.TryAdd(label, labels.Count + 1))
            labels.Add(label);
        return labelNumbers.GetValueOrDefault(label);
    }

    private void Widen(long windowSeconds)
    {
        var narrowMarks = marks;
        marks = new SegmentedList<Marks>();
        table = table.Widened(windowSeconds, out var newPositions);
        for (var position = 0; position < newPositions.Length; position++)
            Mark(newPositions[position], narrowMarks[position].Traits, narrowMarks[position].Label);
        for (var index = 0; index < timedHits.Count; index++)
            timedHits[index] = timedHits[index] with { Observation = newPositions[timedHits[index].Observation] };
    }

    /// <summary>What an observation's events showed, and the number of its label from 1, in four bytes.</summary>
    private readonly struct Marks(Traits traits, int label)
    {
        public const int MostLabels = (1 << 24) - 1;

        private readonly uint bits = ((uint)label << 8) | (byte)traits;

        public Traits Traits => (Traits)(byte)bits;

        public int Label => (int)(bits >> 8);
    }

    private sealed class Sources(CensusTaker taker) : ISources
    {
        public int Count => taker.table.Sources;

        public string NameOf(int source) => taker.table.NameOf(source);

        public UInt128? AddressOf(int source) =>
            taker.table.SourceAt(source) is { Text: null } one ? new UInt128(one.High, one.Low) : null;

        public string? LabelOf(int source) =>
            taker.marks[source].Label is > 0 and var number ? taker.labels[number - 1] : null;

        public bool IsHostile(int source) => (taker.marks[source].Traits & Traits.Hostile) != 0;

        public bool IsOrdinary(int source) =>
            (taker.marks[source].Traits & (Traits.Ordinary | Traits.Hostile)) == Traits.Ordinary;
    }
}
