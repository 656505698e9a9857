namespace Limen;

/// <summary>One attempt as the watch sees it: with its names, and with what the rule knew of its source.</summary>
/// <param name="Source">Its source.</param>
/// <param name="Account">The name that was tried, in its one spelling, or null.</param>
/// <param name="Attempt">As the rule saw it.</param>
internal readonly record struct Sighting(string Source, string? Account, Attempt Attempt)
{
    /// <summary>Whether the source had logged in to that account before, within the memory.</summary>
    public bool IsKnownToAccount { get; init; }

    /// <summary>Whether it came during a ban, so that the source's record does not have it.</summary>
    public bool IsDuringBan { get; init; }

    /// <summary>How many failures the record has dropped, if this attempt has started a mild ban.</summary>
    public int DroppedFailures { get; init; }

    public StrangerPast Past { get; init; }

    /// <summary>The source's record, if it is known and this attempt has banned it.</summary>
    public BannedUser? BannedUser { get; init; }

    public long Time => Attempt.Time;

    /// <summary>Whether it shows failures that the source's record does not have.</summary>
    public bool HasUnrecordedFailures => !Attempt.IsLogin && (IsDuringBan || DroppedFailures > 0);

    public bool IsBreakIn => Past.Names.CountOtherThan(Attempt.Account) >= TriedNames.OtherNamesOfBreakIn;

    public bool IsLoginAfterBan => Past.WasBanned && Past.Names.Contains(Attempt.Account);
}

internal sealed record BannedUser(LoginRecord Record);

/// <summary>What a stranger had done when it logged in. It is empty for any other attempt.</summary>
internal readonly record struct StrangerPast(int Failures, TriedNames Names, bool WasBanned)
{
    public static StrangerPast Of(in LoginRecord record)
    {
        if (record.IsKnown)
            return default;
        var names = default(TriedNames);
        foreach (var failure in record.Failures)
            names = names.With(failure.Account);
        return new StrangerPast(record.Failures.Length, names, WasBanned: record.Place > 0 || record.Ban is not null);
    }

    public StrangerPast With(in Attempt failure) =>
        this with { Failures = Sum(Failures, failure.Hits), Names = Names.With(failure.Account) };

    public StrangerPast WithDropped(int failures) => this with { Failures = Sum(Failures, failures) };

    /// <summary>Adds what came during its bans, which its record does not have.</summary>
    public StrangerPast With(in StrangerPast duringBans) =>
        WasBanned
            ? this with { Failures = Sum(Failures, duringBans.Failures), Names = Names.With(duringBans.Names) }
            : this;

    private static int Sum(int one, int other) => (int)Math.Min(int.MaxValue, (long)one + other);
}

/// <summary>The numbers of the first four accounts that a source failed at, which is enough to tell a bot.</summary>
internal readonly record struct TriedNames(uint First, uint Second, uint Third, uint Fourth)
{
    /// <summary>A stranger's login after failures at this many other names is a possible break-in.</summary>
    public const int OtherNamesOfBreakIn = 3;

    public bool Contains(uint account) =>
        account != 0 && (First == account || Second == account || Third == account || Fourth == account);

    public int CountOtherThan(uint account)
    {
        return Other(First) + Other(Second) + Other(Third) + Other(Fourth);

        int Other(uint name) => name != 0 && name != account ? 1 : 0;
    }

    public TriedNames With(uint account) =>
        account == 0 || Fourth != 0 || Contains(account) ? this : new TriedNames(account, First, Second, Third);

    public TriedNames With(TriedNames others) =>
        With(others.First).With(others.Second).With(others.Third).With(others.Fourth);
}
