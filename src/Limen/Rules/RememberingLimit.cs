using System.Collections.Immutable;

namespace Limen;

/// <summary>
/// The limit that remembers: a stranger's failures add up over the whole memory, and a source that has logged in may
/// mistype. This is what policies 3 and 4 share; <see cref="StrictBans"/> and <see cref="SparingBans"/> say when each
/// bans. docs/remembering.md has both in words.
/// </summary>
internal readonly struct RememberingLimit(long memorySeconds, Remembering settings, SourceThreshold threshold)
    : IRule<LoginRecord>
{
    public Remembering Settings => settings;

    public LoginRecord Start => LoginRecord.Empty;

    public LoginRecord Step(LoginRecord state, in Attempt attempt, out Decision decision)
    {
        var record = Forget(state, attempt.Time, memorySeconds);
        if (settings.IsFailuresOnly)
            record = record with { Failures = FailuresAfter(record.Failures, attempt.Time - Windows.Day) };
        var isRefused = record.IsBannedAt(attempt.Time);
        var landed = 0;
        var failuresReached = 0;
        if (attempt.IsLogin)
        {
            var isOvertakenByBan = isRefused && attempt.LeavesBan;
            record = isOvertakenByBan ? record : LogIn(record, attempt);
        }
        else if (attempt.IsPardon)
        {
            record = record with { Failures = [], Ban = null, Place = 0, Grace = default, PardonedAt = attempt.Time };
        }
        else if (!isRefused)
        {
            record = TakeGrace(record, attempt, out landed);
            for (; landed < attempt.Hits && record.Ban is null; landed++)
            {
                failuresReached = record.Failures.Length + 1;
                record = Count(record, attempt, isAtUnknownAccount: landed >= attempt.HitsAtAccount);
            }
        }

        // A mild ban drops most of the failures that earned it, and its alert is to give them all.
        var isNewMildBan = !isRefused && record.Ban?.Cause == BanCause.SameNames;
        decision = new Decision
        {
            IsRefused = isRefused,
            Landed = landed,
            Count = isNewMildBan ? failuresReached : record.Failures.Length,
            NewBan = isRefused ? null : record.Ban,
            Expires = record.ExpiresUnder(memorySeconds),
        };
        return record with { IsSparing = settings.IsSparing };
    }

    /// <summary>The record as it stands at a time.</summary>
    public static LoginRecord Forget(in LoginRecord record, long time, long memorySeconds)
    {
        var forgotten = time - memorySeconds;
        var logins = LoginsAfter(record.Logins, forgotten);

        // What turned a day old while the source was known is gone, even if it has since become a stranger.
        if (record.IsKnown)
        {
            var lastKnown = Math.Min(time, record.LatestLogin + memorySeconds - 1);
            forgotten = Math.Max(forgotten, lastKnown - Windows.Day);
        }

        var failures = FailuresAfter(record.Failures, forgotten);
        return record with
        {
            Logins = logins,
            Failures = failures,
            Ban = record.IsBannedAt(time) ? record.Ban : null,
            Place = failures.IsEmpty ? 0 : record.Place,
            Grace = logins.IsEmpty || time >= record.Grace.Day + Windows.Day ? default : record.Grace,
        };
    }

    private static LoginRecord LogIn(in LoginRecord record, in Attempt attempt)
    {
        var login = new KeptLogin(attempt.Time, attempt.Account);
        foreach (var earlier in record.Logins)
        {
            if (earlier.Account == login.Account && earlier.Time > login.Time)
                login = earlier;
        }

        var logins = Without(record.Logins, attempt.Account, static (kept, account) => kept.Account == account);
        if (logins.Length >= LoginRecord.MostAccounts)
            logins = logins.Remove(logins.MinBy(kept => kept.Time));
        var failures = Without(record.Failures, attempt.Account, static (kept, to) => kept.IsClearedByLoginTo(to));
        return record with
        {
            Logins = logins.Add(login),
            Failures = failures,
            Ban = null,
            Place = failures.IsEmpty ? 0 : record.Place,
        };
    }

    private LoginRecord TakeGrace(in LoginRecord record, in Attempt attempt, out int free)
    {
        var hasGrace = attempt.Account == 0 ? record.IsKnown : record.HasLoggedInTo(attempt.Account);
        free = hasGrace ? Math.Clamp(settings.Grace - record.Grace.Taken, 0, attempt.HitsAtAccount) : 0;
        if (free == 0)
            return record;

        // A late line must not turn the day back, or today's grace would start again.
        var day = record.Grace.Taken > 0 ? record.Grace.Day : Windows.StartOf(attempt.Time, Windows.Day);
        return record with { Grace = (day, record.Grace.Taken + free) };
    }

    /// <summary>One failure that is neither in a ban nor in the grace.</summary>
    private LoginRecord Count(in LoginRecord record, in Attempt attempt, bool isAtUnknownAccount)
    {
        var isAtAccount = attempt.Account != 0 && attempt.Result != LoginResult.NoSuchAccount;
        var clearedBy = isAtAccount ? ClearedBy.ItsAccount : ClearedBy.AnyLogin;

        // Or a guesser would end each connection on its own account, and then wash the other guesses by logging in.
        if (isAtUnknownAccount)
            clearedBy = ClearedBy.NoLogin;
        var failure = new KeptFailure(attempt.Time, attempt.Account, clearedBy, attempt.IsAtBait);
        if (!settings.IsSparing)
            return StrictBans.Count(record, failure, settings, threshold);

        // No password was tested. It is most likely a job with an old key, beside the user who logs in from there.
        if (record.IsKnown && attempt.Result == LoginResult.RefusedKey)
            return record;
        return SparingBans.Count(record, failure with { IsListedSinceBan = attempt.IsListed }, settings, threshold);
    }

    // These two run at every step and seldom remove anything, so they look before they call a delegate for each item.
    private static ImmutableArray<KeptLogin> LoginsAfter(ImmutableArray<KeptLogin> logins, long time)
    {
        foreach (ref readonly var login in logins.AsSpan())
        {
            if (login.Time <= time)
                return Without(logins, time, static (kept, limit) => kept.Time <= limit);
        }

        return logins;
    }

    private static ImmutableArray<KeptFailure> FailuresAfter(ImmutableArray<KeptFailure> failures, long time)
    {
        foreach (ref readonly var failure in failures.AsSpan())
        {
            if (failure.Time <= time)
                return Without(failures, time, static (kept, limit) => kept.Time <= limit);
        }

        return failures;
    }

    /// <summary>Allocates nothing in the usual case, in which nothing is removed.</summary>
    private static ImmutableArray<T> Without<T, TLimit>(
        ImmutableArray<T> items,
        TLimit limit,
        Func<T, TLimit, bool> isUnwanted)
    {
        for (var index = items.Length - 1; index >= 0; index--)
        {
            if (isUnwanted(items[index], limit))
                items = items.RemoveAt(index);
        }

        return items;
    }
}
