namespace Limen.Tests;

internal static class Policies
{
    public const string KeyText = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";

    /// <summary>For tests on the real clock, which a window's end must not interrupt.</summary>
    public static readonly TimeSpan LongWindow = TimeSpan.FromDays(366);

    public static readonly DateTimeOffset Noon = new(2026, 3, 2, 12, 0, 0, TimeSpan.Zero);

    public static SecretKey Key { get; } = SecretKey.Parse(KeyText);

    public static Policy Fixed(int threshold, Response response = Response.Block, TimeSpan? window = null) =>
        new(Distribution.Of((threshold, 1.0)), window ?? TimeSpan.FromHours(1), response);

    /// <summary>A limit that remembers for 30 days, with the usual bans.</summary>
    public static Policy Remembering(int lowest, int count = 1, params string[] bait) =>
        new(Uniform(lowest, count).Thresholds, TimeSpan.FromDays(30), Response.Block)
        {
            Remember = Limen.Remembering.Strict(30 * Windows.Day, bait),
        };

    /// <summary>Policy 4, with the usual ladder. The common names are the bait and <c>pi</c>.</summary>
    public static Policy Sparing(int lowest, int count = 1, params string[] bait) =>
        new(Uniform(lowest, count).Thresholds, TimeSpan.FromDays(30), Response.Block)
        {
            Remember = Limen.Remembering.Sparing(30 * Windows.Day, bait, [.. bait, "pi"]),
        };

    /// <summary>A limit that remembers, in version 3 or 4 of the policy file.</summary>
    public static Policy OfVersion(int version, int lowest, int count = 1, params string[] bait) =>
        version == 4 ? Sparing(lowest, count, bait) : Remembering(lowest, count, bait);

    public static Policy Uniform(int lowest, int count, TimeSpan? window = null) =>
        new(
            Distribution.Of(Enumerable.Range(lowest, count).Select(threshold => (threshold, 1.0 / count))),
            window ?? TimeSpan.FromHours(1),
            Response.Block);
}
