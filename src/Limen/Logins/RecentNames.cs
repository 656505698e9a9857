namespace Limen;

/// <summary>
/// The keyed hashes of account names. Guessers repeat a few names, and one hash takes longer than a whole decision, so
/// recent ones are kept. Thread-safe.
/// </summary>
internal sealed class AccountNumbers(SecretKey key)
{
    private const int MostKept = 1 << 14;

    private readonly Entry?[] recent = new Entry?[MostKept];

    public uint Of(string name)
    {
        ref var place = ref recent[name.GetHashCode(StringComparison.Ordinal) & (MostKept - 1)];
        var entry = place;
        if (entry?.Name != name)
            place = entry = new Entry(name, key.AccountNumber(name));
        return entry.Number;
    }

    private sealed record Entry(string Name, uint Number);
}
