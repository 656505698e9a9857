using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Limen;

/// <summary>
/// What a failure that counts does under policy 4: a ban is as long as the evidence is strong. Bots try many names, or
/// names that every bot tries, while a device with an old password repeats itself.
/// </summary>
internal static class SparingBans
{
    /// <summary>How many failures a record keeps beyond the highest threshold.</summary>
    public const int ExtraFailures = 64;

    /// <summary>The highest rung of the ladder for a stranger that only repeats itself.</summary>
    public const int MildRung = 1;

    /// <summary>A stranger at its threshold is taken for a bot from this many names on.</summary>
    private const int NamesOfBot = 3;

    public static LoginRecord Count(
        in LoginRecord record,
        KeptFailure failure,
        Remembering settings,
        in SourceThreshold threshold)
    {
        var earlier = record.Failures;
        var isFull = earlier.Length >= threshold.Highest + ExtraFailures;
        var kept = record with { Failures = (isFull ? earlier.RemoveAt(0) : earlier).Add(failure) };
        var cause = record.IsKnown || settings.IsFailuresOnly
            ? CauseAgainstKnown(kept, earlier, settings, threshold)
            : CauseAgainstStranger(kept, earlier, threshold);
        return cause is { } found ? Banned(kept, settings, found) : kept;
    }

    private static BanCause? CauseAgainstKnown(
        in LoginRecord record,
        ImmutableArray<KeptFailure> earlier,
        Remembering settings,
        in SourceThreshold threshold)
    {
        // Each account that logs in from an address brings a person who may slip, so each gives room for one more.
        var failure = record.Failures[^1];
        var accounts = record.Logins.Length;
        var recentFailures = FailuresAfter(record.Failures, failure.Time - settings.SecondsOfRung(0));
        if (threshold.IsReachedBy(recentFailures - accounts, failure.Time))
            return BanCause.Burst;

        var isSpraying = IsNewName(failure, earlier)
            && threshold.IsReachedBy(NamesIn(earlier) + 1 - accounts, failure.Time);
        return isSpraying ? BanCause.Spraying : null;
    }

    private static BanCause? CauseAgainstStranger(
        in LoginRecord record,
        ImmutableArray<KeptFailure> earlier,
        in SourceThreshold threshold)
    {
        var failure = record.Failures[^1];
        if (failure.IsAtBait)
            return BanCause.Bait;
        if (!threshold.IsReachedBy(record.Failures.Length, failure.Time))
            return null;
        if (record.Failures.Any(static kept => kept.IsListedSinceBan))
            return BanCause.CommonName;

        var triesManyNames = IsNewName(failure, earlier) && NamesIn(earlier) + 1 >= NamesOfBot;
        return triesManyNames ? BanCause.ManyNames : BanCause.SameNames;
    }

    private static LoginRecord Banned(in LoginRecord record, Remembering settings, BanCause cause)
    {
        var (rung, nextPlace) = cause switch
        {
            BanCause.Burst or BanCause.Spraying => (0, record.Place),
            BanCause.SameNames => (Math.Min(record.Place, MildRung), Math.Max(record.Place, MildRung)),
            _ => (record.Place, settings.PlaceAfter(record.Place)),
        };

        // With one failure left at each name, the door stays open for a while after a mild ban.
        var failures = cause == BanCause.SameNames ? LatestAtEachName(record.Failures) : record.Failures;
        var start = record.LatestFailure;
        return record with
        {
            Failures = WithoutListedMarks(failures),
            Ban = new Ban(start, start + settings.SecondsOfRung(rung), cause),
            Place = nextPlace,
        };
    }

    private static int FailuresAfter(ImmutableArray<KeptFailure> failures, long time)
    {
        var count = 0;
        foreach (var failure in failures)
            count += failure.Time > time ? 1 : 0;
        return count;
    }

    private static bool IsNewName(KeptFailure failure, ImmutableArray<KeptFailure> earlier) =>
        !HasName(earlier.AsSpan(), failure.Account);

    private static int NamesIn(ImmutableArray<KeptFailure> failures)
    {
        var names = 0;
        for (var index = 0; index < failures.Length; index++)
            names += HasName(failures.AsSpan()[..index], failures[index].Account) ? 0 : 1;
        return names;
    }

    private static bool HasName(ReadOnlySpan<KeptFailure> failures, uint account)
    {
        foreach (var failure in failures)
        {
            if (failure.Account == account)
                return true;
        }

        return false;
    }

    private static ImmutableArray<KeptFailure> LatestAtEachName(ImmutableArray<KeptFailure> failures)
    {
        var latest = ImmutableArray.CreateBuilder<KeptFailure>(NamesIn(failures));
        for (var index = 0; index < failures.Length; index++)
        {
            if (!HasName(failures.AsSpan()[(index + 1)..], failures[index].Account))
                latest.Add(failures[index]);
        }

        return latest.MoveToImmutable();
    }

    /// <summary>A listed name is evidence for one ban only, or one try at root would make later bans grow.</summary>
    private static ImmutableArray<KeptFailure> WithoutListedMarks(ImmutableArray<KeptFailure> failures)
    {
        var unmarked = failures.AsSpan().ToArray();
        foreach (ref var failure in unmarked.AsSpan())
            failure = failure with { IsListedSinceBan = false };
        return ImmutableCollectionsMarshal.AsImmutableArray(unmarked);
    }
}
