namespace Limen;

/// <summary>
/// Enforces a policy that remembers. Test each password inside <see cref="TestAsync"/>. Or ask <see cref="Check"/>
/// first and tell <see cref="Record"/> the result, which lets guesses that run in parallel all pass. Thread-safe.
/// </summary>
public sealed class LoginLimiter
{
    // Each lost race means that another machine got a change in, so only a faulty store gets near this.
    private const int MostRaces = 100;

    private readonly RecordRule rule;
    private readonly MemoryRecordStore local;
    private readonly IRecordStore? shared;
    private readonly RecentNames givenNames;
    private readonly RecentNames speltNames;
    private readonly SourceQueues queues = new();
    private readonly SourceQueues tests = new();

    /// <summary>Makes a limiter.</summary>
    /// <param name="policy">The policy to enforce.</param>
    /// <param name="key">The secret from which thresholds are drawn, and with which account names are hashed.</param>
    /// <param name="local">
    /// This process's records; a new store by default. Pass the same one again to keep them when the policy changes.
    /// </param>
    /// <param name="shared">
    /// Records shared with other machines, if any. While they are out of reach, the local ones go on.
    /// </param>
    /// <exception cref="ArgumentException">The policy does not remember.</exception>
    public LoginLimiter(Policy policy, SecretKey key, MemoryRecordStore? local = null, IRecordStore? shared = null)
    {
        ArgumentNullException.ThrowIfNull(policy);
        ArgumentNullException.ThrowIfNull(key);
        var settings = policy.Remember ?? throw new ArgumentException(
            "This policy does not remember logins. Plan it with --sparing or --remember, or give it to a Classifier.");
        Policy = policy;
        this.local = local ?? new MemoryRecordStore();
        this.shared = shared;
        var keepsCase = AccountNames.KeepCaseIn(policy.Input.Format);
        givenNames = new RecentNames(key, settings, name => AccountNames.Spelling(name, keepsCase));

        // A log's reader spells names by the log's format, which a policy need not name.
        speltNames = new RecentNames(key, settings, name => name);
        rule = new RecordRule(policy, settings, key, this.local);
    }

    /// <summary>The policy being enforced.</summary>
    public Policy Policy { get; }

    /// <summary>Judges a source in this process alone, and counts nothing.</summary>
    /// <param name="source">An address as <see cref="Policy.SourceOf"/> gives it, or any other text.</param>
    /// <param name="time">The present.</param>
    /// <param name="account">The name that it will try, for <see cref="LoginVerdict.IsKnownToAccount"/>.</param>
    /// <exception cref="InvalidOperationException">The records are shared; use <see cref="CheckAsync"/>.</exception>
    public LoginVerdict Check(string source, DateTimeOffset time, string? account = null)
    {
        RequireAlone();
        return Apply(source, QuestionAbout(time, account));
    }

    /// <summary>Judges a source, by the shared store if there is one, and counts nothing.</summary>
    /// <param name="source">An address as <see cref="Policy.SourceOf"/> gives it, or any other text.</param>
    /// <param name="time">The present.</param>
    /// <param name="account">The name that it will try, for <see cref="LoginVerdict.IsKnownToAccount"/>.</param>
    /// <param name="cancellationToken">Stops the wait for the shared store.</param>
    public ValueTask<LoginVerdict> CheckAsync(
        string source,
        DateTimeOffset time,
        string? account = null,
        CancellationToken cancellationToken = default) =>
        ApplyAsync(source, QuestionAbout(time, account), cancellationToken);

    /// <summary>Counts an attempt in this process alone, and judges its source.</summary>
    /// <param name="source">An address as <see cref="Policy.SourceOf"/> gives it, or any other text.</param>
    /// <param name="time">When the attempt was made.</param>
    /// <param name="result">How it ended. A success ends any ban, so refuse a banned source first.</param>
    /// <param name="account">The name that was tried, if any. Its case counts only if the policy is for SSH.</param>
    /// <exception cref="InvalidOperationException">The records are shared; use <see cref="RecordAsync"/>.</exception>
    public LoginVerdict Record(string source, DateTimeOffset time, LoginResult result, string? account = null)
    {
        RequireAlone();
        return Apply(source, AttemptOf(time, result, account));
    }

    /// <summary>
    /// Counts an attempt, in the shared store if there is one, and judges its source. Calls may overlap, and those for
    /// one source take effect in the order in which they were made.
    /// </summary>
    /// <param name="source">An address as <see cref="Policy.SourceOf"/> gives it, or any other text.</param>
    /// <param name="time">When the attempt was made.</param>
    /// <param name="result">How it ended. A success ends any ban, so refuse a banned source first.</param>
    /// <param name="account">The name that was tried, if any. Its case counts only if the policy is for SSH.</param>
    /// <param name="cancellationToken">
    /// Stops the wait for the shared store. The attempt may or may not have been counted.
    /// </param>
    public ValueTask<LoginVerdict> RecordAsync(
        string source,
        DateTimeOffset time,
        LoginResult result,
        string? account = null,
        CancellationToken cancellationToken = default) =>
        ApplyAsync(source, AttemptOf(time, result, account), cancellationToken);

    /// <summary>
    /// Runs the test of a password unless its source is banned, and counts the result. A source's tests run one at a
    /// time in each process, so parallel guesses get no further than serial ones.
    /// </summary>
    /// <param name="source">An address as <see cref="Policy.SourceOf"/> gives it, or any other text.</param>
    /// <param name="time">When the attempt was made.</param>
    /// <param name="account">The name that is tried, if any.</param>
    /// <param name="test">Says how the attempt ended. If it throws, nothing is counted.</param>
    /// <param name="cancellationToken">Skips a test that has not begun. One that has run is always counted.</param>
    /// <returns>
    /// The verdict after the attempt. Refuse the attempt if <see cref="LoginVerdict.WasBanned"/>, whatever the test
    /// said.
    /// </returns>
    public Task<LoginVerdict> TestAsync(
        string source,
        DateTimeOffset time,
        string? account,
        Func<Task<LoginResult>> test,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(test);
        return tests.RunAsync(source, async () =>
        {
            cancellationToken.ThrowIfCancellationRequested();
            var standing = await CheckAsync(source, time, account, cancellationToken).ConfigureAwait(false);
            if (standing.IsBanned)
                return standing;
            var attempt = AttemptOf(time, await test().ConfigureAwait(false), account) with { LeavesBan = true };
            return await ApplyAsync(source, attempt, CancellationToken.None).ConfigureAwait(false);
        });
    }

    /// <summary>The account's name must have its one spelling already.</summary>
    internal Attempt AttemptOf(long time, int failures, LoginResult result, string? account) =>
        AttemptAt(account is null ? null : speltNames.Of(account), time, failures, result);

    /// <summary>A stored record as it stands at a time, under this limiter's rule.</summary>
    internal LoginRecord RecordAt(long time, string source, ReadOnlySpan<byte> bytes) =>
        RememberingLimit.Forget(rule.Read(source, bytes, time), time, Policy.WindowSeconds);

    /// <summary>An attempt that has just been judged, for the watch.</summary>
    internal Sighting SightingOf(string source, string? account, in Attempt attempt, in LoginVerdict verdict)
    {
        var isUserBanned = verdict is { IsNewBan: true, IsKnown: true };
        var record = isUserBanned ? RecordAt(attempt.Time, source, local.Table.Find(source).Bytes.Span) : default;
        return new Sighting(source, account, attempt)
        {
            IsKnownToAccount = attempt.IsLogin ? verdict.WasKnownToAccount : verdict.IsKnownToAccount,
            IsDuringBan = verdict.WasBanned,
            DroppedFailures = verdict.IsNewBan ? (int)(verdict.FailuresOfBan - verdict.Failures) : 0,
            Past = verdict.Past,
            BannedUser = record.Ban is null ? null : new BannedUser(record),
        };
    }

    internal int ThresholdOf(string source, long time) => rule.ThresholdOf(source, time);

    internal ValueTask<LoginVerdict> ApplyAsync(string source, Attempt attempt, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(source);
        return shared is null ? new(Apply(source, attempt)) : new(InTurn(shared, source, attempt, cancellationToken));
    }

    private Task<LoginVerdict> InTurn(IRecordStore store, string source, Attempt attempt, CancellationToken stop) =>
        queues.RunAsync(source, () => ShareAsync(store, source, attempt, stop));

    private Attempt AttemptOf(DateTimeOffset time, LoginResult result, string? account)
    {
        if (result > LoginResult.RefusedKey)
            throw new ArgumentOutOfRangeException(nameof(result));
        var name = string.IsNullOrEmpty(account) ? null : givenNames.Of(account);
        return AttemptAt(name, time.ToUnixTimeSeconds(), result == LoginResult.Success ? 0 : 1, result);
    }

    private static Attempt AttemptAt(NameFacts? name, long time, int failures, LoginResult result) =>
        new(time, failures)
        {
            Result = result,
            Account = name?.Number ?? 0,
            IsListed = name is { IsListed: true },
            IsAtBait = name is { IsBait: true } && Remembering.IsTaken(name.Spelt, result),
        };

    private Attempt QuestionAbout(DateTimeOffset time, string? account) =>
        AttemptOf(time, LoginResult.Failure, account) with { Hits = 0 };

    private void RequireAlone()
    {
        if (shared is not null)
            throw new InvalidOperationException("This limiter shares its records, so call its asynchronous methods.");
    }

    private LoginVerdict Apply(string source, in Attempt attempt)
    {
        ArgumentNullException.ThrowIfNull(source);
        var shard = local.Table.ShardOf(source);
        var sourceKey = new SourceKey(source);
        var isNewSource = false;
        LoginVerdict verdict;
        lock (shard.Gate)
        {
            // Merely asking must not make a record.
            var asked = attempt.IsQuestion ? shard.Table.Find(sourceKey) : default;
            ref var held = ref attempt.IsQuestion ? ref asked : ref shard.Table.FindOrAdd(sourceKey, out isNewSource);
            var record = rule.Step(source, held.Bytes.Span, attempt, ref held, out verdict);
            if (Changes(attempt, verdict))
            {
                var bytes = local.Table.RoomInPlaceOf(held, shard, RecordBytes.LengthOf(record));
                RecordBytes.Write(record, bytes.Span);
                held = held with { Bytes = bytes, IsUnshared = true };
            }
        }

        local.NoteAttempt(attempt.Time, isNewSource, Policy.WindowSeconds);
        return isNewSource ? verdict with { IsFirstSight = true } : verdict;
    }

    /// <summary>The local record is the first guess at the shared one, so most attempts take one call.</summary>
    private async Task<LoginVerdict> ShareAsync(
        IRecordStore store,
        string source,
        Attempt attempt,
        CancellationToken cancellationToken)
    {
        var held = local.Table.Find(source);
        var name = new RecordKey(Policy.Name, source);
        var expected = held.Bytes.ToArray();
        try
        {
            for (var race = 0; race < MostRaces; race++)
            {
                var before = Reconciled(source, held, expected, attempt.Time);
                var after = rule.Step(source, before, attempt, ref held, out var verdict);
                var next = Changes(attempt, verdict) ? RecordBytes.Write(after) : before;
                var lifetime = LifetimeOf(after, attempt);
                var found = await store.CompareExchangeAsync(name, expected, next, lifetime, cancellationToken)
                    .ConfigureAwait(false);
                if (found is null)
                    break;
                if (found.AsSpan().SequenceEqual(expected))
                {
                    var isNewSource = Keep(source, held with { Bytes = next, IsUnshared = false }, attempt.Time);
                    return verdict with { IsFirstSight = isNewSource };
                }

                expected = found;
            }
        }
        catch (Exception) when (!cancellationToken.IsCancellationRequested)
        {
            // A faulty store is one that is out of reach. It must not stop the service that it protects.
        }

        return Apply(source, attempt) with { IsFallback = true };
    }

    /// <summary>The shared record, with what only this process knows after an outage or a loss of data.</summary>
    private byte[] Reconciled(string source, HeldRecord held, byte[] stored, long time)
    {
        if (stored.Length == 0)
            return held.Bytes.ToArray();
        return held.IsUnshared && !stored.AsSpan().SequenceEqual(held.Bytes.Span)
            ? RecordBytes.Write(
                RecordMerge.Of(rule.Read(source, held.Bytes.Span, time), rule.Read(source, stored, time)))
            : stored;
    }

    /// <summary>Merely asking changes nothing, even with a wrong time, and nor does a failure during a ban.</summary>
    private static bool Changes(in Attempt attempt, in LoginVerdict verdict) =>
        attempt.IsLogin || attempt.IsPardon || (attempt.Hits > 0 && !verdict.WasBanned);

    /// <summary>A pardon must outlast other machines' copies, or they would take its absence for lost data.</summary>
    private TimeSpan LifetimeOf(in LoginRecord record, in Attempt attempt)
    {
        var atLeast = attempt.IsPardon ? attempt.Time + Policy.WindowSeconds : attempt.Time;
        var end = Math.Max(record.ExpiresUnder(Policy.WindowSeconds), atLeast);
        return TimeSpan.FromSeconds(end - attempt.Time + Windows.GraceSeconds);
    }

    /// <summary>Returns whether the source is new here.</summary>
    private bool Keep(string source, HeldRecord held, long time)
    {
        var isNewSource = !held.Bytes.IsEmpty && local.Table.Put(source, held);
        local.NoteAttempt(time, isNewSource, Policy.WindowSeconds);
        return isNewSource;
    }
}
