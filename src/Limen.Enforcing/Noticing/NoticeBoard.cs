using Limen.Enforcing.Host;
using Limen.Enforcing.Services;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Noticing;

/// <summary>
/// A service's recent findings, and the notices that wait to be sent. Each change is saved before anything is sent, so
/// a crash can repeat a notice but not lose one. Any thread may use it.
/// </summary>
internal sealed class NoticeBoard
{
    public const long WeekSeconds = 7 * Windows.Day;

    private const int MostSentOfKindInDay = 5;
    private const int MostListedOfKind = 100;
    private const long KeptSeconds = 30 * Windows.Day;

    private readonly TimeProvider clock;
    private readonly SideFile<NoticesFile>? file;
    private readonly NoticesFile content;
    private readonly Dictionary<string, long> made = Notice.Kinds.ToDictionary(kind => kind, _ => 0L);

    // Saving waits for the disk, and `status` must not.
    private readonly Lock savingGate = new();
    private readonly Lock gate = new();
    private NoticeSettings settings = NoticeSettings.None;

    /// <param name="statePath">Null if nothing is kept.</param>
    /// <param name="problems">Hears if its file cannot be used.</param>
    /// <param name="clock">Tells the day.</param>
    public NoticeBoard(string? statePath, Problems problems, TimeProvider clock)
    {
        this.clock = clock;
        file = statePath is null ? null : new($"{statePath}.notices", NoticesJson.Default.NoticesFile, problems, clock);
        content = file?.Load() ?? NoticesFile.New();
    }

    /// <summary>Is raised when there is something new to send.</summary>
    public event Action? Queued;

    /// <summary>How many of each kind there have been since the start.</summary>
    public Dictionary<string, long> Made => Locked(() => new Dictionary<string, long>(made));

    public int WaitingCount => Locked(() => content.Waiting.Count);

    public Dictionary<string, string> Faults => Locked(() => new Dictionary<string, string>(content.Faults));

    public bool IsDigestDue => Locked(() => content.DigestAt is { } latest && Math.Abs(Now - latest) >= WeekSeconds);

    private long Now => clock.GetUtcNow().ToUnixTimeSeconds();

    /// <summary>The latest first. RFC 3339 times in UTC sort as text.</summary>
    public List<Notice> FindingsSince(long time) =>
        Locked(() => content.Findings.Where(finding => string.CompareOrdinal(finding.Time, Figures.Time(time)) >= 0)
            .Reverse()
            .OrderByDescending(finding => finding.Time, StringComparer.Ordinal)
            .ToList());

    /// <summary>Those for a receiver, the gravest first.</summary>
    public List<Waiting> WaitingFor(Channel channel) =>
        Locked(() => content.Waiting.Where(one => one.Channel == channel).OrderBy(one => one.Notice.Rank()).ToList());

    /// <summary>What waits for a receiver that was taken out of the file is dropped.</summary>
    public void Apply(NoticeSettings next) =>
        Change(() =>
        {
            settings = next;
            var hadDigest = content.DigestAt is not null;
            content.DigestAt = next.HasDigest ? content.DigestAt ?? Now : null;
            var dropped = content.Waiting.RemoveAll(one => !next.Has(one.Channel));
            return dropped > 0 || hadDigest != next.HasDigest;
        });

    public void Post(Notice finding) => Change(() => Add(finding));

    /// <summary>Posts that a fault has begun or, with no sentence, that it has ended.</summary>
    public void PostFault(string cause, string? sentence, Notice finding) =>
        Change(() =>
        {
            if (sentence is null)
                content.Faults.Remove(cause);
            else
                content.Faults[cause] = sentence;
            return Add(finding);
        });

    public void PostDigest(Notice digest) =>
        Change(() =>
        {
            content.DigestAt = Now;
            Queue(digest);
            return true;
        });

    public void NoteSent(Waiting sent) => Change(() => content.Waiting.Remove(sent));

    /// <summary>Sends what waited for the day's end, and tries again to save.</summary>
    public void KeepHouse()
    {
        Change(TurnDay);
        lock (savingGate)
            file?.SaveAgainIfDue();
    }

    private static Notice ListOf(string kind, KindToday today, long time)
    {
        var more = today.Count - MostSentOfKindInDay;
        string[] paragraphs =
        [
            $"{Figures.Count(more, "more finding")} of the kind {kind} waited for the end of the day.",
            .. today.Held.Select(finding => finding.Text),
            .. more > today.Held.Count ? ["The service's log has the rest."] : Array.Empty<string>(),
        ];
        return Notice.Plain(kind, time, today.Held[0].Service, string.Join("\n\n", paragraphs)) with
        {
            Sources = [.. today.Held.SelectMany(finding => finding.Sources).Distinct().Take(MostListedOfKind)],
            Hits = today.Held.Sum(finding => finding.Hits),
        };
    }

    private bool Add(Notice finding)
    {
        made[finding.Kind]++;
        content.Findings.RemoveAll(old => string.CompareOrdinal(old.Time, Figures.Time(Now - KeptSeconds)) < 0);
        var ofKind = content.Findings.FindAll(old => old.Kind == finding.Kind);
        if (ofKind.Count >= MostListedOfKind)
            content.Findings.Remove(ofKind[0]);
        content.Findings.Add(finding);
        if (settings.Channels is [] || settings.Muted.Contains(finding.Kind))
            return true;

        // Each kind has its own count, so that a flood of one cannot bury a break-in.
        TurnDay();
        var (count, held) = content.Today.GetValueOrDefault(finding.Kind, new KindToday(0, []));
        if (count < MostSentOfKindInDay)
            Queue(finding);
        else if (held.Count < MostListedOfKind)
            held = [.. held, finding];
        content.Today[finding.Kind] = new KindToday(count + 1, held);
        return true;
    }

    private bool TurnDay()
    {
        var day = Windows.StartOf(Now, Windows.Day);
        if (day == content.Day)
            return false;
        foreach (var (kind, today) in content.Today.Where(pair => pair.Value.Held.Count > 0))
            Queue(ListOf(kind, today, Now));
        var hadAny = content.Today.Count > 0;
        content.Today.Clear();
        content.Day = day;
        return hadAny;
    }

    private void Queue(Notice notice) =>
        content.Waiting.AddRange(settings.Channels.Select(channel => new Waiting(channel, notice)));

    private T Locked<T>(Func<T> read)
    {
        lock (gate)
            return read();
    }

    /// <param name="change">Returns whether there is something to save.</param>
    private void Change(Func<bool> change)
    {
        lock (savingGate)
        {
            var waiting = WaitingCount;
            if (!Locked(change))
                return;

            // Nothing else changes it meanwhile, since every change takes this gate first.
            file?.Save(content);
            if (WaitingCount > waiting)
                Queued?.Invoke();
        }
    }
}
