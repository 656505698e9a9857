using Limen.Logs.Events;

namespace Limen.Enforcing.Guarding;

/// <summary>The limit that remembers, live.</summary>
internal sealed class LiveRememberingLimit(LoginLimiter limiter, MemoryRecordStore records) : LiveRule(limiter.Policy)
{
    public override (long Start, long End) SpanOf(long time) => (time, time + Policy.WindowSeconds);

    public override ValueTask<Judgement> JudgeAsync(string source, in LogEvent logEvent, bool isWatched)
    {
        var attempt = limiter.AttemptOf(logEvent.Time, logEvent.Hits, logEvent.Result, logEvent.Account) with
        {
            IsByKey = logEvent.IsByKey,
            Named = logEvent.Named,
        };
        return JudgeAsync(source, isAddress: logEvent.Source.Text is null, attempt, logEvent.Account, isWatched);
    }

    public override IEnumerable<StandingBan> BansAt(long time)
    {
        foreach (var (source, held) in records.Table.Entries)
        {
            // Most records have no ban, and a change of rule neither starts nor lengthens one.
            if (!RecordBytes.IsBannedAt(held.Bytes.Span, time))
                continue;
            var name = source.ToString();
            if (limiter.RecordAt(time, name, held.Bytes.Span) is { Ban: { } ban } record)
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
        var record = limiter.RecordAt(time, source, records.Table.Find(source).Bytes.Span);
        return new SourceStanding(record.Failures.Length, record.Ban, record.IsKnown ? record.LatestLogin : null);
    }

    public override IEnumerable<string> SourcesToCompare(long time) =>
        from entry in records.Table.Entries
        let record = entry.Value.Read()
        where record.IsBannedAt(time) || (entry.Value.IsUnshared && record.PardonedAt is not null)
        select entry.Source.ToString();

    public override async ValueTask<Judgement> CompareAsync(string source, long time)
    {
        var judgement = await JudgeAsync(source, isAddress: true, new Attempt(time, Hits: 0));
        return new Judgement { FreedSource = judgement.FreedSource };
    }

    /// <summary>A ban that has not begun would last until then and its length, so it goes.</summary>
    public override void Rewind(long time)
    {
        var limit = time + Windows.GraceSeconds;
        var ahead = records.Table.Entries.Where(entry => LatestTimeIn(entry.Value.Read()) > limit);
        foreach (var (source, held) in ahead.ToList())
        {
            var record = held.Read();
            var rewound = record with
            {
                Logins = [.. record.Logins.Select(login => login with { Time = Math.Min(login.Time, time) })],
                Failures = record.Failures.RemoveAll(failure => failure.Time > limit),
                Ban = record.Ban?.Start > limit ? null : record.Ban,
                PardonedAt = record.PardonedAt > time ? time : record.PardonedAt,
                Grace = default,
            };
            records.Restore(source.ToString(), held with { Bytes = RecordBytes.Write(rewound) });
        }

        static long LatestTimeIn(in LoginRecord record)
        {
            var latestAttempt = Math.Max(record.LatestLogin, record.LatestFailure);
            var bannedOrPardonedAt = record.Ban?.Start ?? record.PardonedAt ?? 0;
            return Math.Max(latestAttempt, bannedOrPardonedAt);
        }
    }

    public override void Pardon(string source, long time) =>
        Apply(source, new Attempt(time, Hits: 0) { IsPardon = true });

    private LoginRecord RecordOf(HeldRecord held, long time) =>
        RememberingLimit.Forget(held.Read(), time, Policy.WindowSeconds);

    private void Apply(string source, Attempt attempt) =>
        limiter.ApplyAsync(source, attempt, CancellationToken.None).AsTask().GetAwaiter().GetResult();

    private async ValueTask<Judgement> JudgeAsync(
        string source,
        bool isAddress,
        Attempt attempt,
        string? account = null,
        bool isWatched = false)
    {
        var wasBannedHere = IsShared && RecordBytes.IsBannedAt(records.Table.Find(source).Bytes.Span, attempt.Time);
        var verdict = await limiter.ApplyAsync(source, attempt, CancellationToken.None);
        var isSighted = isWatched && (attempt.IsLogin || attempt.Hits > 0);
        var judgement = new Judgement(Alert: null, verdict.IsFirstSight, verdict.IsFallback)
        {
            Sighting = isSighted ? limiter.SightingOf(source, account, attempt, verdict) : null,
        };
        if (attempt.IsLogin && verdict.WasBanned)
            return judgement with { LoginDuringBan = new LoginDuringBan(attempt.Time, source) };
        if (verdict.Ban is not { } ban)
            return judgement with { FreedSource = wasBannedHere ? source : null };

        judgement = judgement with
        {
            Ban = new StandingBan(source, ban, verdict.IsKnown),
            IsRefusedStranger = attempt.Hits > 0 && verdict is { WasBanned: true, IsKnown: false },
        };
        if (!verdict.IsNewBan)
            return judgement;

        var threshold = limiter.ThresholdOf(source, ban.Start);
        return judgement with { Alert = Alert.OfBan(ban, source, isAddress, Policy, verdict.FailuresOfBan, threshold) };
    }
}
