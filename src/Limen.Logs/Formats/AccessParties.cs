using Limen.Logs.Entries;
using Limen.Logs.Values;

namespace Limen.Logs.Formats;

/// <summary>
/// What stands before an access line's time. Sites put a host's name or a forwarded-for list on either side of the
/// client.
/// </summary>
internal ref struct AccessParties
{
    public ReadOnlySpan<byte> First;
    public ReadOnlySpan<byte> Client;
    public ReadOnlySpan<byte> VirtualHost;
    public ReadOnlySpan<byte> User;

    private Shape shape;

    private enum Shape
    {
        ClientAlone,
        ClientFirst,
        ClientSecond,
        TwoAddresses,
        List,
    }

    /// <summary>
    /// Whether the user's name could be the rest of a list that a client began, with the real client at its end.
    /// </summary>
    public readonly bool UserMayEndList => User.IndexOf(" - "u8) >= 0;

    /// <summary>
    /// A client chooses its Host header, and can make that an address, so other lines must show which comes first.
    /// </summary>
    public static Habits HabitsOf(Sample sample) => sample.Once(FindHabits);

    private static Habits FindHabits(Sample sample)
    {
        var counts = new int[Enum.GetValues<Shape>().Length];
        var lines = new EntryScanner(sample.Bytes);
        for (var seen = 0; seen < 5 * Sample.UsualLines && lines.Next(); seen++)
        {
            var end = lines.Current.IndexOf(" ["u8);
            if (end > 0
                && lines.Current.IndexOf("] "u8) > end
                && TryRead(lines.Current[..end], default, out var parties))
            {
                counts[(int)parties.shape]++;
            }
        }

        var first = counts[(int)Shape.ClientFirst];
        var second = counts[(int)Shape.ClientSecond];
        return new Habits(
            first > second,
            counts[(int)Shape.List] > 0,
            IsInDoubt: counts[(int)Shape.TwoAddresses] > 0 && first == second);
    }

    /// <summary>The user may hold spaces, so the ident's "-" marks where the client is.</summary>
    public static bool TryRead(ReadOnlySpan<byte> text, Habits habits, out AccessParties parties)
    {
        var cursor = new ByteCursor(text.TrimEnd((byte)' '));
        var first = cursor.Word();
        cursor.SkipSpaces();
        var second = cursor.Word();
        cursor.SkipSpaces();
        parties = new AccessParties { First = first, Client = first, User = cursor.Rest };
        if (second.IsEmpty || IsLabel(first) || IsLabel(second))
            return false;

        var hasThird = second is not [(byte)'-'] && cursor.Rest.Contains((byte)' ');
        if (hasThird && !parties.ReadFurther(second, cursor, text, habits))
            return false;

        // grep puts "file:" before each line, which would make one client several.
        return !parties.Client.EndsWith((byte)',')
            && (!parties.Client.Contains((byte)':') || IsAddress(parties.Client));
    }

    private static bool IsAddress(ReadOnlySpan<byte> word) => AddressParser.TryParseWrapped(word, out _);

    private static bool IsLabel(ReadOnlySpan<byte> word) => word is [.., not (byte)':', (byte)':'] or [(byte)'|'];

    private bool ReadFurther(ReadOnlySpan<byte> second, ByteCursor cursor, ReadOnlySpan<byte> text, Habits habits)
    {
        var dash = text.IndexOf(" - "u8);
        if (dash > 0 && IsAddress(First) && second[0] == '(')
        {
            shape = Shape.ClientFirst;
            User = text[(dash + 3)..];
            return true;
        }

        // Only the last entry of a list was written by a proxy that the operator runs.
        if (dash > 0 && text[..dash].LastIndexOf(", "u8) is >= 0 and var comma)
        {
            shape = Shape.List;
            Client = text[(comma + 2)..dash];
            User = text[(dash + 3)..];
            return IsAddress(Client);
        }

        var hasDash = cursor.Word() is [(byte)'-'];
        var isFirstAddress = IsAddress(First);
        var isSecondAddress = IsAddress(second);
        shape = (isFirstAddress, isSecondAddress) switch
        {
            (true, true) => Shape.TwoAddresses,
            (true, false) => Shape.ClientFirst,
            _ => Shape.ClientSecond,
        };
        var isFirst = shape == Shape.ClientFirst || (shape == Shape.TwoAddresses && habits.PutsClientFirst);
        Client = isFirst ? First : second;
        VirtualHost = isFirst ? second : First;
        cursor.SkipSpaces();
        User = cursor.Rest;
        return hasDash || isSecondAddress;
    }

    /// <summary>What the start of a file shows of its lines.</summary>
    /// <param name="PutsClientFirst">Whether the client comes before the host's name.</param>
    /// <param name="HasLists">Whether the client can be the end of a forwarded-for list.</param>
    /// <param name="IsInDoubt">Whether lines start with two addresses, and none shows which is the client.</param>
    internal readonly record struct Habits(bool PutsClientFirst, bool HasLists, bool IsInDoubt);
}
