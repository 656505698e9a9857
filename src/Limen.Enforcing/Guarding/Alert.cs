namespace Limen.Enforcing.Guarding;

/// <summary>A source reached its threshold, or took bait. Times are Unix seconds.</summary>
internal readonly record struct Alert(
    long Time,
    string Source,
    bool IsAddress,
    long WindowStart,
    long Hits,
    int Threshold)
{
    /// <summary>Under a policy that remembers, the ban that it starts.</summary>
    public Ban? Ban { get; init; }

    public static Alert OfBan(Ban ban, string source, bool isAddress, Policy policy, long failures, int threshold) =>
        new(ban.Start, source, isAddress, Windows.StartOf(ban.Start, policy.WindowSeconds), failures, threshold)
        {
            Ban = ban,
        };

    /// <summary>By time and then by source.</summary>
    public static int Compare(Alert left, Alert right) =>
        left.Time != right.Time ? left.Time.CompareTo(right.Time) : string.CompareOrdinal(left.Source, right.Source);
}
