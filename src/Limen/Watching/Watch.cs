namespace Limen;

/// <summary>What a watch goes by. A reload may change it.</summary>
/// <param name="Policy">Gives the memory, and the name that keeps draws and shared records apart.</param>
/// <param name="Key">Draws the thresholds.</param>
internal sealed record WatchSettings(Policy Policy, SecretKey Key)
{
    /// <summary>Whether the log is finished, so that the threshold is the fixed one.</summary>
    public bool IsOfFinishedLog { get; init; }

    public IRecordStore? Shared { get; init; }

    /// <summary>Gives the number that stands for an account in the sources' records.</summary>
    public Func<string, uint> NumberOf { get; init; } = Key.AccountNumber;
}

/// <summary>
/// Drives <see cref="AccountWatch"/> over all accounts, for a finished log and a running service alike. It has no
/// clock. Its memory grows with the accounts in use, and not with the names that bots try. Its calls must not overlap.
/// </summary>
internal sealed class Watch(Func<WatchSettings> settings, Action<Finding> tell)
{
    private const int MostLockouts = 10_000;

    // In either spelling, since logs differ in whether names keep their case.
    private static readonly HashSet<string> ExposedNames =
        [.. StarterList.Spelt(keepsCase: true), .. StarterList.Spelt(keepsCase: false)];

    private readonly HashSet<string> withPending = [];
    private long nextDue = long.MaxValue;
    private (long DayStart, Policy Policy)? thresholds;

    public AccountStore Accounts { get; } = new();

    /// <summary>The marks of <see cref="FindingKind.LockedOut"/>, by source.</summary>
    public Dictionary<string, Told> Lockouts { get; } = [];

    /// <summary>Hears of each change to an account's record.</summary>
    public Action<string, AccountRecord>? Changed { get; init; }

    private WatchSettings Settings => settings();

    private long MemorySeconds => Settings.Policy.WindowSeconds;

    public static bool IsExposed(string account) => ExposedNames.Contains(account);

    /// <summary>
    /// Most failures are at names that are exposed or do not exist, and must cost neither memory nor a call.
    /// </summary>
    public static bool MayBeHit(in Sighting sighting) =>
        sighting.Attempt is { Hits: > 0, Result: not LoginResult.NoSuchAccount }
        && sighting is { IsKnownToAccount: false, Account: { } name }
        && !IsExposed(name);

    /// <summary>Takes up a record that was stored.</summary>
    public void Restore(string account, AccountRecord record)
    {
        Accounts.Keep(account, record);
        NotePending(account, record);
    }

    /// <summary>A stranger's login must have passed through <see cref="FailuresInBans"/>.</summary>
    public async ValueTask SeeAsync(Sighting sighting)
    {
        await AdvanceAsync(sighting.Time).ConfigureAwait(false);
        if (sighting.BannedUser is { } banned)
            NoteLockout(sighting, banned.Record);
        if (sighting.Account is not { } account)
            return;
        if (sighting.Attempt.IsLogin || (MayBeHit(sighting) && MayBeInUse(account)))
            await StepAsync(account, sighting).ConfigureAwait(false);
    }

    /// <summary>Lets time pass. Give no time later than that of a sighting which is still to come.</summary>
    public async ValueTask AdvanceAsync(long time)
    {
        if (time < nextDue)
            return;
        nextDue = long.MaxValue;
        foreach (var account in withPending.ToList())
        {
            if (DueTimeOf(Accounts.Records[account]) <= time)
                await SettleAsync(account, time).ConfigureAwait(false);
            NotePending(account, Accounts.Records[account]);
        }
    }

    /// <summary>
    /// Drops the accounts that are no longer in use, and the marks that no longer hold anything back.
    /// </summary>
    public void Forget(long time)
    {
        foreach (var (account, record) in Accounts.Records.ToList())
        {
            var isMarked = record.Told.Any(told => time - told.LatestCause < Told.RepeatSeconds);
            if (!record.IsInUseAt(time, MemorySeconds) && !isMarked && record.Pending.IsEmpty)
                Accounts.Forget(account);
        }

        foreach (var told in Lockouts.Values.Where(told => time - told.LatestCause >= Told.RepeatSeconds).ToList())
            Lockouts.Remove(told.Subject);
    }

    private static long DueTimeOf(AccountRecord record) =>
        record.Pending is [var oldest, ..] ? oldest.Time + AccountWatch.SlipSeconds + 1 : long.MaxValue;

    /// <summary>Its owner may only ever have logged in on another machine.</summary>
    private bool MayBeInUse(string account) => Settings.Shared is not null || Accounts.Records.ContainsKey(account);

    private ValueTask StepAsync(string account, Sighting sighting)
    {
        var watch = WatchOver(account);
        var isRoutine = sighting is { Attempt.IsLogin: true, IsKnownToAccount: true }
            && Accounts.Records.TryGetValue(account, out var own)
            && ReferenceEquals(watch.Step(own, sighting, []), own);
        return isRoutine ? default : ChangeAsync(account, (record, found) => watch.Step(record, sighting, found));
    }

    private ValueTask SettleAsync(string account, long time) =>
        ChangeAsync(account, (record, found) => WatchOver(account).Settle(record, time, found));

    private async ValueTask ChangeAsync(string account, Func<AccountRecord, List<Finding>, AccountRecord> step)
    {
        var lifetime = TimeSpan.FromSeconds(Math.Max(MemorySeconds, Told.RepeatSeconds));
        var shared = Settings.Shared is { } store
            ? new SharedAccounts(store, Settings.Key, Settings.Policy.Name, lifetime)
            : null;
        var found = await Accounts.ChangeAsync(account, shared, step).ConfigureAwait(false);
        found.ForEach(tell);
        if (!Accounts.Records.TryGetValue(account, out var record))
            return;
        NotePending(account, record);
        Changed?.Invoke(account, record);
    }

    private AccountWatch WatchOver(string account) =>
        new(account, IsExposed(account), MemorySeconds, time => ThresholdOf(account, time));

    private void NotePending(string account, AccountRecord record)
    {
        if (record.Pending.IsEmpty || !Accounts.Records.ContainsKey(account))
            withPending.Remove(account);
        else
            withPending.Add(account);
        nextDue = Math.Min(nextDue, DueTimeOf(record));
    }

    /// <summary>A day's game is solved only once an account has used up its free hits.</summary>
    private int ThresholdOf(string account, long time)
    {
        var dayStart = Windows.StartOf(time, Windows.Day);
        if (thresholds?.DayStart != dayStart)
        {
            var accounts = Accounts.Records
                .Where(pair => !IsExposed(pair.Key) && pair.Value.IsInUseAt(dayStart, MemorySeconds))
                .Select(pair => pair.Value)
                .ToList();
            var planned = Settings.IsOfFinishedLog
                ? WatchThresholds.Fixed(accounts, dayStart)
                : WatchThresholds.Random(accounts, dayStart);
            thresholds = (dayStart, new Policy(planned, TimeSpan.FromDays(1), Response.Alert, Settings.Policy.Name));
        }

        var moment = DateTimeOffset.FromUnixTimeSeconds(time);
        return thresholds.Value.Policy.DrawThreshold(Settings.Key, $"watch\n{account}", moment);
    }

    private void NoteLockout(in Sighting sighting, LoginRecord record)
    {
        var source = sighting.Source;
        var earlier = Lockouts.GetValueOrDefault(source);
        var (mark, isNews) = Told.After(earlier, FindingKind.LockedOut, source, sighting.Time);
        if (earlier is not null || Lockouts.Count < MostLockouts)
            Lockouts[source] = mark;
        Accounts.HasChanges = true;
        if (!isNews)
            return;

        var inUse = Accounts.Records.Where(pair => pair.Value.LatestLogin != 0)
            .ToLookup(pair => Settings.NumberOf(pair.Key), pair => pair.Key);
        List<string> users = [.. record.Logins.SelectMany(login => inUse[login.Account]).Order(StringComparer.Ordinal)];

        // A source that broke in is known to the rule, and is no user.
        if (users.Count == 0 && record.Logins.All(login => login.Account != 0))
            return;
        var failed = record.Failures.Select(failure => failure.Account).Distinct().ToList();
        List<string> failing = [.. failed.SelectMany(number => inUse[number]).Order(StringComparer.Ordinal)];
        tell(new Finding(FindingKind.LockedOut, sighting.Time, Account: null, [source], record.Failures.Length)
        {
            Lockout = new Lockout(record.Ban!.Value.End, users, failing, failed.Count(one => !inUse.Contains(one))),
        });
    }
}
