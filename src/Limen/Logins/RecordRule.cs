namespace Limen;

/// <summary>
/// Applies <see cref="RememberingLimit"/> to a record as it is stored, with its source's secret threshold. It stores
/// nothing, so a limiter may take a step again when it loses a race. Thread-safe.
/// </summary>
internal sealed class RecordRule(Policy policy, Remembering settings, SecretKey key, MemoryRecordStore local)
{
    private readonly Lazy<HashSet<uint>> listedAccounts =
        new(() => [.. settings.ListedNames.Select(key.AccountNumber)]);

    private DrawWindow? latestWindow;

    public int ThresholdOf(string source, long time) =>
        policy.DrawThreshold(key, source, DateTimeOffset.FromUnixTimeSeconds(time));

    /// <summary>A record that the other policy version wrote is changed to this one's.</summary>
    public LoginRecord Read(string source, ReadOnlySpan<byte> bytes, long time)
    {
        var record = RecordBytes.Read(bytes);
        if (bytes.IsEmpty || record.IsSparing == settings.IsSparing)
            return record;

        var rule = new RememberingLimit(policy.WindowSeconds, settings, new SourceThreshold(policy, key, source));
        return RuleChange.Of(RememberingLimit.Forget(record, time, policy.WindowSeconds), rule, listedAccounts.Value);
    }

    public LoginRecord Step(
        string source,
        ReadOnlySpan<byte> bytes,
        in Attempt attempt,
        ref HeldRecord held,
        out LoginVerdict verdict)
    {
        // Short of the lowest threshold, all of them decide alike.
        var record = Read(source, bytes, attempt.Time);
        var thresholds = policy.Thresholds.Values;
        var mayReach = attempt.Hits > 0 && (long)record.Failures.Length + attempt.Hits >= thresholds[0];
        var threshold = mayReach ? Drawn(source, attempt.Time, ref held) : thresholds[0];
        var rule = new RememberingLimit(policy.WindowSeconds, settings, new SourceThreshold(threshold, thresholds[^1]));
        var next = rule.Step(record, attempt, out var decision);
        var isKnownToAccount = attempt.Account != 0 && next.HasLoggedInTo(attempt.Account);
        verdict = new LoginVerdict
        {
            IsKnown = next.IsKnown,
            IsKnownToAccount = isKnownToAccount,
            HasGrace = isKnownToAccount && next.Grace.Taken < settings.Grace,
            Failures = next.Failures.Length,
            Ban = next.Ban,
            FailuresOfBan = decision.NewBan is null ? 0 : decision.Count,
            IsNewBan = decision.NewBan is not null,
            WasBanned = decision.IsRefused,
        };
        if (attempt.IsLogin)
        {
            var before = RememberingLimit.Forget(record, attempt.Time, policy.WindowSeconds);
            var wasKnownToAccount = before.HasLoggedInTo(attempt.Account);
            verdict = verdict with { WasKnownToAccount = wasKnownToAccount, Past = StrangerPast.Of(before) };
        }

        return next;
    }

    private int Drawn(string source, long time, ref HeldRecord held)
    {
        var start = Windows.StartOf(time, policy.WindowSeconds);
        var latest = latestWindow;
        if (latest?.Start != start)
            latestWindow = latest = new DrawWindow(start, local.NewDrawMark());
        if (held.DrawMark != latest.Mark)
            held = held with { Threshold = (short)ThresholdOf(source, time), DrawMark = latest.Mark };
        return held.Threshold;
    }

    private sealed record DrawWindow(long Start, int Mark);
}
