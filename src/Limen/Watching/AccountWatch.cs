namespace Limen;

/// <summary>
/// The watch over one account, as a pure step. Its hits add up over all sources, so it sees one guess each from many
/// addresses, which no ban can. It bans nobody. docs/findings.md has it in words.
/// </summary>
/// <param name="account">The name, which only goes into findings.</param>
/// <param name="isExposed">Whether bots try that name everywhere, so that hits at it mean nothing.</param>
/// <param name="memorySeconds">How long a login keeps it in use.</param>
/// <param name="thresholdAt">The threshold of the day that holds a time.</param>
internal readonly struct AccountWatch(string account, bool isExposed, long memorySeconds, Func<long, int> thresholdAt)
{
    /// <summary>A failure is no hit if its source logs in to the account within this time.</summary>
    public const long SlipSeconds = 15 * 60;

    public const int FreeHits = 3;

    private const int MostPending = 64;
    private const int MostTold = 32;
    private const long LoginPrecisionSeconds = 3600;

    // The subjects of `targeted`. They differ, so that it is made again when one source becomes many.
    private const string FromFew = "few";
    private const string FromMany = "many";

    /// <summary>Returns the same record if nothing has changed.</summary>
    public AccountRecord Step(AccountRecord record, in Sighting sighting, List<Finding> found)
    {
        record = Settle(record, sighting.Time, found);
        return sighting.Attempt.IsLogin ? LogIn(record, sighting, found) : Fail(record, sighting, found);
    }

    /// <summary>Counts the failures whose sources have not logged in in time.</summary>
    public AccountRecord Settle(AccountRecord record, long time, List<Finding> found)
    {
        while (record.Pending is [var oldest, ..] && time - oldest.Time > SlipSeconds)
            record = CountOldest(record, found);
        return record;
    }

    private static AccountRecord Tell(AccountRecord record, string subject, Finding finding, List<Finding> found)
    {
        var earlier = record.ToldOf(finding.Kind, subject);
        var (mark, isNews) = Told.After(earlier, finding.Kind, subject, finding.Time);
        if (isNews)
            found.Add(finding);
        if (mark == earlier)
            return record;

        var others = record.Told.Where(told => told != earlier && mark.Time - told.LatestCause < Told.RepeatSeconds);
        return record with { Told = [.. others.TakeLast(MostTold - 1), mark] };
    }

    /// <summary>A device with an old password goes on for weeks, so only an attack from many lasts.</summary>
    private static bool IsUnderAttack(AccountRecord record, long time)
    {
        var startFromFew = record.ToldOf(FindingKind.Targeted, FromFew)?.Time;
        var latestFromMany = record.ToldOf(FindingKind.Targeted, FromMany)?.LatestCause;
        return IsInLastDay(startFromFew) || IsInLastDay(latestFromMany);

        bool IsInLastDay(long? moment) => (time - moment) is >= 0 and <= Windows.Day;
    }

    private AccountRecord LogIn(AccountRecord record, in Sighting login, List<Finding> found)
    {
        var (time, source) = (login.Time, login.Source);
        if (login.IsBreakIn)
            return Tell(record, source, new(FindingKind.BreakIn, time, account, [source], login.Past.Failures), found);
        if (record.ToldOf(FindingKind.BreakIn, source) is not null)
            return record;

        var isNewcomer = !login.IsKnownToAccount && !login.Attempt.IsByKey;
        if (login.IsLoginAfterBan)
            record = Tell(record, source, new(FindingKind.GotIn, time, account, [source], login.Past.Failures), found);
        else if (isNewcomer && IsUnderAttack(record, time))
            record = TellOfNewcomer(record, new Newcomer(time, source), found);
        if (isExposed && !login.Attempt.IsByKey)
            record = Tell(record, subject: "", new(FindingKind.Exposed, time, account, [source], Hits: 0), found);

        if (record.Pending.Any(hit => hit.Source == source))
            record = record with { Pending = record.Pending.RemoveAll(hit => hit.Source == source) };
        if (isNewcomer && !record.Pending.IsEmpty)
            record = record with { Newcomer = new Newcomer(time, source) };
        return InUse(record, time);
    }

    private AccountRecord InUse(AccountRecord record, long time)
    {
        if (!record.IsInUseAt(time, memorySeconds))
            return record with { InUseSince = time, LatestLogin = time };
        return time - record.LatestLogin >= LoginPrecisionSeconds ? record with { LatestLogin = time } : record;
    }

    private AccountRecord Fail(AccountRecord record, in Sighting failure, List<Finding> found)
    {
        var (time, source) = (failure.Time, failure.Source);
        if (isExposed || failure.IsKnownToAccount || !record.IsInUseAt(time, memorySeconds))
            return record;

        // A source's failures within a minute are one entry, so that a quick client does not fill the list.
        var sameMinute = record.Pending.FirstOrDefault(hit => hit.Source == source && hit.Time / 60 == time / 60);
        var pending = sameMinute is null ? record.Pending : record.Pending.Remove(sameMinute);
        var hits = failure.Attempt.Hits + (sameMinute?.Hits ?? 0);
        record = record with { Pending = pending.Add(new PendingHit(time, source, hits)) };
        return record.Pending.Length > MostPending ? CountOldest(record, found) : record;
    }

    private AccountRecord CountOldest(AccountRecord record, List<Finding> found)
    {
        var hit = record.Pending[0];
        var day = With(record.DayOf(hit.Time) ?? new AccountDay(hit.Time, hit.Time, 0, [], IsFlagged: false), hit);
        var others = record.Days
            .Where(other => other.Start != day.Start && day.Start - other.Start <= WatchThresholds.PastSeconds)
            .Select(other => day.Start - other.Start > Windows.Day ? other with { Sources = [] } : other);
        record = record with { Pending = record.Pending.RemoveAt(0), Days = [.. others, day] };
        if (!day.IsFlagged)
            return record;

        var subject = day.Sources.Length >= AccountDay.ManySources ? FromMany : FromFew;
        var toldOfMany = record.ToldOf(FindingKind.Targeted, FromMany);
        var followsAttackFromMany = toldOfMany is not null && hit.Time - toldOfMany.Time < Windows.Day;
        if (subject == FromFew && followsAttackFromMany)
            return record;
        record = Tell(record, subject, Finding.OfTargeted(account, hit.Time, day), found);

        // The right guess may have come while the wrong ones were still pending.
        return record.Newcomer is { } newcomer && newcomer.Time >= hit.Time && IsUnderAttack(record, newcomer.Time)
            ? TellOfNewcomer(record, newcomer, found)
            : record;
    }

    private AccountDay With(AccountDay day, PendingHit hit)
    {
        var hits = day.Hits + hit.Hits;
        var listsSource = day.Sources.Length < AccountDay.MostSources && !day.Sources.Contains(hit.Source);
        return new AccountDay(
            Math.Min(day.FirstHit, hit.Time),
            Math.Max(day.LastHit, hit.Time),
            hits,
            listsSource ? day.Sources.Add(hit.Source) : day.Sources,
            IsFlagged: day.IsFlagged || (hits > FreeHits && hits >= thresholdAt(hit.Time)));
    }

    private AccountRecord TellOfNewcomer(AccountRecord record, Newcomer newcomer, List<Finding> found)
    {
        var hits = record.Days.Where(day => day.IsFlagged).MaxBy(day => day.LastHit)?.Hits ?? 0;
        var finding = new Finding(FindingKind.GotIn, newcomer.Time, account, [newcomer.Source], hits);
        return Tell(record, newcomer.Source, finding with { FollowsAttack = true }, found);
    }
}
