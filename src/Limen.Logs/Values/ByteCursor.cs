using System.Runtime.CompilerServices;

namespace Limen.Logs.Values;

/// <summary>Reads bytes from left to right. Past the end it sees 0.</summary>
internal ref struct ByteCursor(ReadOnlySpan<byte> text)
{
    private readonly ReadOnlySpan<byte> text = text;

    public int Position { get; set; }

    public readonly bool IsAtEnd => Position >= text.Length;

    public readonly ReadOnlySpan<byte> Rest => text[Position..];

    public readonly bool IsAtDigit => (uint)(Peek() - '0') <= 9;

    public readonly bool IsAtName => IsAtLetter || Peek() >= 0x80;

    public readonly bool IsAtLetter => char.IsAsciiLetter((char)Peek());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly byte Peek(int ahead = 0) =>
        (uint)(Position + ahead) < (uint)text.Length ? text[Position + ahead] : (byte)0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Take(char expected)
    {
        if (Peek() != expected)
            return false;
        Position++;
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Take(ReadOnlySpan<byte> expected)
    {
        if (!Rest.StartsWith(expected))
            return false;
        Position += expected.Length;
        return true;
    }

    /// <summary>Reads up to <paramref name="most"/> digits and returns how many there were.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Digits(int most, out int number)
    {
        var start = Position;
        var at = Position;
        var value = 0;
        for (; (uint)at < (uint)text.Length && at - start < most && (uint)(text[at] - '0') <= 9; at++)
            value = (value * 10) + (text[at] - '0');
        number = value;
        Position = at;
        return at - start;
    }

    public void SkipDigits()
    {
        while (IsAtDigit)
            Position++;
    }

    /// <summary>Also skips the no-break spaces that some locales put before AM and PM.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SkipSpaces()
    {
        if (Peek() is (byte)' ' or >= 0x80)
            Position += SpacesAtStartOf(Rest);
    }

    public ReadOnlySpan<byte> Letters()
    {
        var start = Position;
        while (IsAtLetter)
            Position++;
        return text[start..Position];
    }

    /// <summary>Letters of any alphabet.</summary>
    public ReadOnlySpan<byte> Name()
    {
        var start = Position;
        while (IsAtLetter || Peek() >= 0x80)
            Position++;
        return text[start..Position];
    }

    /// <summary>Reads up to the next space, and skips that space.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<byte> Word()
    {
        var rest = Rest;
        var space = NearSearch.First(rest, ' ');
        Position += space < 0 ? rest.Length : space + 1;
        return space < 0 ? rest : rest[..space];
    }

    private static int SpacesAtStartOf(ReadOnlySpan<byte> text)
    {
        var cursor = new ByteCursor(text);
        while (cursor.Take(' ') || cursor.Take("\u202f"u8) || cursor.Take("\u00a0"u8))
            continue;
        return cursor.Position;
    }
}
