using Limen.Logs.Events;

namespace Limen.Enforcing.Guarding;

/// <summary>The limit that remembers, live.</summary>
internal sealed class LiveRememberingLimit(LoginLimiter limiter, MemoryRecordStore records) : LiveRule(limiter.Policy)
{
    public override (long Start, long End) SpanOf(long time) => (time, time + Policy.WindowSeconds);

    public override ValueTask<Judgement> JudgeAsync(string source, in LogEvent logEvent)
    {
        var attempt = limiter.AttemptOf(logEvent.Time, logEvent.Hits, logEvent.Result, logEvent.Account);
        return JudgeAsync(source, logEvent.Source.Text is null, attempt);
    }

    public override IEnumerable<StandingBan> BansAt(long time)
    {
        foreach (var (source, held) in records.Table.Entries)
        {
            // Most records have no ban, and a change of rule gives none a ban.
            if (!RecordBytes.Read(held.Bytes).IsBannedAt(time))
                continue;
            var name = source.ToString();
            if (limiter.RecordAt(time, name, held.Bytes) is { Ban: { } ban } record)
                yield return new StandingBan(name, ban, record.IsKnown);
        }
    }

    public override IEnumerable<string> KnownSourcesAt(long time) =>
        from entry in records.Table.Entries
        where RecordOf(entry.Value, time).IsKnown
        select entry.Source.ToString();

    public override IEnumerable<AccountStanding> SourcesOf(string account, long time)
    {
        var name = AccountNames.Spelling(account, AccountNames.KeepCaseIn(Policy.Input.Format));
        var number = limiter.AttemptOf(time, failures: 0, LoginResult.Failure, name).Account;
        foreach (var (source, held) in records.Table.Entries)
        {
            var record = RecordOf(held, time);
            var failures = record.Failures.Count(failure => failure.Account == number);
            if (failures > 0 || record.HasLoggedInTo(number))
                yield return new AccountStanding(source.ToString(), failures, record.HasLoggedInTo(number));
        }
    }

    public override SourceStanding StandingOf(string source, long time)
    {
        // Asking brings the local record up to date with a shared one.
        Apply(source, new Attempt(time, Hits: 0));
        var record = limiter.RecordAt(time, source, records.Table.Find(source).Bytes);
        return new SourceStanding(record.Failures.Length, record.Ban, record.IsKnown ? record.LatestLogin : null);
    }

    public override void Pardon(string source, long time) =>
        Apply(source, new Attempt(time, Hits: 0) { IsPardon = true });

    private LoginRecord RecordOf(HeldRecord held, long time) =>
        RememberingLimit.Forget(RecordBytes.Read(held.Bytes), time, Policy.WindowSeconds);

    private void Apply(string source, Attempt attempt) =>
        limiter.ApplyAsync(source, attempt, CancellationToken.None).AsTask().GetAwaiter().GetResult();

    private async ValueTask<Judgement> JudgeAsync(string source, bool isAddress, Attempt attempt)
    {
        var verdict = await limiter.ApplyAsync(source, attempt, CancellationToken.None);
        var judgement = new Judgement(Alert: null, verdict.IsFirstSight, verdict.IsFallback);
        if (attempt.IsLogin && verdict.WasBanned)
            return judgement with { LoginDuringBan = new LoginDuringBan(attempt.Time, source) };
        if (verdict.Ban is not { } ban)
            return judgement;

        judgement = judgement with { Ban = new StandingBan(source, ban, verdict.IsKnown) };
        if (!verdict.IsNewBan)
            return judgement;

        var threshold = limiter.ThresholdOf(source, ban.Start);
        return judgement with { Alert = Alert.OfBan(ban, source, isAddress, Policy, verdict.FailuresOfBan, threshold) };
    }
}
