namespace Limen;

/// <summary>What a policy and a key make of an account's name.</summary>
/// <param name="Given">As it was tried.</param>
/// <param name="Spelt">In its one spelling.</param>
/// <param name="Number">Its keyed hash.</param>
/// <param name="IsListed">Whether it is on either list.</param>
/// <param name="IsBait">Whether it is on the bait list.</param>
internal sealed record NameFacts(string Given, string Spelt, uint Number, bool IsListed, bool IsBait);

/// <summary>
/// Guessers repeat a few names, and one keyed hash takes longer than a whole decision, so recent ones are kept.
/// Thread-safe.
/// </summary>
internal sealed class RecentNames(SecretKey key, Remembering settings, Func<string, string> spell)
{
    private const int PlaceBits = 14;

    private readonly NameFacts?[] recent = new NameFacts?[1 << PlaceBits];

    public NameFacts Of(string name)
    {
        if (name.Length > AccountNames.LongestName)
            return Find(name);
        ref var place = ref recent[PlaceOf(name)];
        var facts = place;
        if (facts?.Given != name)
            place = facts = Find(name);
        return facts;
    }

    // A weak hash is safe here: names that collide cost no more than new ones.
    private static uint PlaceOf(string name)
    {
        var hash = 0u;
        foreach (var character in name)
            hash = (hash + character) * 0x9e3779b1;
        return hash >> (32 - PlaceBits);
    }

    private NameFacts Find(string name)
    {
        var spelt = spell(name);
        var (isListed, isBait) = settings.LookUp(spelt, LoginResult.NoSuchAccount);
        return new NameFacts(name, spelt, key.AccountNumber(spelt), isListed, isBait);
    }
}
