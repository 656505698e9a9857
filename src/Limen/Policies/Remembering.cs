using System.Collections.Frozen;

namespace Limen;

/// <summary>A policy file's <c>remember</c>: what the limit that remembers needs beside the thresholds.</summary>
internal sealed class Remembering
{
    /// <summary>With this and the most bans, a source's record has a bounded size.</summary>
    public const int HighestThreshold = 1000;

    public const int MostBans = 10;
    public const int UsualGrace = 100;
    public const long UsualMemorySeconds = 30 * Windows.Day;

    /// <summary>The one bait that stays bait where the account exists, as it does on every host.</summary>
    public const string Root = "root";

    private static readonly long[] SparingLadder = [600, 3600, Windows.Day, 7 * Windows.Day];

    // The value says whether the name is bait. One look-up then answers for both lists.
    private readonly FrozenDictionary<string, bool> listed;

    /// <param name="banSeconds">The ladder.</param>
    /// <param name="grace">The free failures of a known source in a UTC day.</param>
    /// <param name="bait">The bait list.</param>
    /// <param name="common">The common list of policy 4, or null for policy 3.</param>
    /// <exception cref="ArgumentException">A value is out of range.</exception>
    public Remembering(
        IReadOnlyList<long> banSeconds,
        int grace,
        IReadOnlyList<string> bait,
        IReadOnlyList<string>? common = null)
    {
        if (banSeconds.Count is 0 or > MostBans || banSeconds.Any(ban => ban is < 1 or > Policy.LongestWindowSeconds))
            throw new ArgumentException($"\"banSeconds\" must list 1 to {MostBans} times from 1 second to 366 days.");
        if (common is not null && !banSeconds.SequenceEqual(banSeconds.Order()))
            throw new ArgumentException("\"banSeconds\" must be in order, from the shortest ban to the longest.");
        if (grace < 0)
            throw new ArgumentException("\"grace\" cannot be negative.");
        BanSeconds = banSeconds;
        Grace = grace;
        Bait = bait;
        Common = common ?? [];
        IsSparing = common is not null;
        var baitSet = bait.ToHashSet();
        listed = bait.Union(Common).ToFrozenDictionary(name => name, baitSet.Contains, StringComparer.Ordinal);
    }

    /// <summary>Whether this is policy 4, the rule that spares users, and not policy 3, the strict one.</summary>
    public bool IsSparing { get; }

    /// <summary>
    /// Whether the log shows no successes. A user cannot then be told from a stranger, so everyone gets a user's tests.
    /// </summary>
    public bool IsFailuresOnly { get; init; }

    /// <summary>The ladder: the lengths of a source's bans in turn.</summary>
    public IReadOnlyList<long> BanSeconds { get; }

    /// <summary>The free failures of a known source in a UTC day.</summary>
    public int Grace { get; }

    public IReadOnlyList<string> Bait { get; }

    /// <summary>Names at which one failure is no ban, but at which a ban is never mild.</summary>
    public IReadOnlyList<string> Common { get; }

    /// <summary>The names on either list.</summary>
    public IEnumerable<string> ListedNames => listed.Keys;

    /// <summary>Bans of an hour, a day and the whole memory, which is what bounds a stranger's guesses in it.</summary>
    public static Remembering Strict(long memorySeconds, IReadOnlyList<string> bait) =>
        new([Math.Min(3600, memorySeconds), Math.Min(Windows.Day, memorySeconds), memorySeconds], UsualGrace, bait);

    /// <summary>Bans of ten minutes, an hour, a day and a week, and none longer than the memory.</summary>
    public static Remembering Sparing(long memorySeconds, IReadOnlyList<string> bait, IReadOnlyList<string> common)
    {
        var ladder = SparingLadder.Select(seconds => Math.Min(seconds, memorySeconds)).Distinct();
        return new Remembering([.. ladder], UsualGrace, bait, common);
    }

    /// <summary>The shortest ban, no grace and no lists.</summary>
    public static Remembering ForFailuresOnly(long memorySeconds) =>
        new([Math.Min(SparingLadder[0], memorySeconds)], grace: 0, bait: [], common: []) { IsFailuresOnly = true };

    /// <summary>Whether a failure is at bait, given that its name is on the list.</summary>
    public static bool IsTaken(string bait, LoginResult result) =>
        result != LoginResult.Success && (bait == Root || !result.ShowsThatAccountExists());

    public Remembering WithBait(IReadOnlyList<string> bait) =>
        new(BanSeconds, Grace, bait, IsSparing ? Common : null) { IsFailuresOnly = IsFailuresOnly };

    /// <summary>A rung past the last is the last.</summary>
    public long SecondsOfRung(int rung) => BanSeconds[Math.Min(rung, BanSeconds.Count - 1)];

    /// <summary>A source's place on the ladder after one more step up.</summary>
    public int PlaceAfter(int place) => Math.Min(place + 1, BanSeconds.Count);

    /// <summary>What the two lists say of an attempt at a name.</summary>
    public (bool IsListed, bool IsAtBait) LookUp(string account, LoginResult result) =>
        listed.TryGetValue(account, out var isBait) ? (true, isBait && IsTaken(account, result)) : (false, false);
}
