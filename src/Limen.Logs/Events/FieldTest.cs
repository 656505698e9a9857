using System.Text;
using System.Text.RegularExpressions;
using Limen.Logs.Values;

namespace Limen.Logs.Events;

/// <summary><c>FIELD=A,B</c>, <c>FIELD!=A,B</c> or <c>FIELD~REGEX</c>. A missing field is tested as empty.</summary>
internal sealed class FieldTest
{
    private readonly byte[][] values = [];
    private readonly Regex? pattern;
    private readonly bool isNegated;

    private FieldTest(string flag, string field, string operand, bool isPattern, bool isNegated)
    {
        Flag = flag;
        Field = field;
        this.isNegated = isNegated;
        if (isPattern)
        {
            pattern = new Regex(operand, RegexOptions.NonBacktracking | RegexOptions.CultureInvariant);
        }
        else
        {
            values =
            [
                .. operand
                    .Split(',', StringSplitOptions.TrimEntries)
                    .Select(value => WithoutZeroFraction(Encoding.UTF8.GetBytes(value)).ToArray()),
            ];
        }
    }

    public string Flag { get; }

    public string Field { get; }

    /// <summary>Whether it holds only for the values that it lists.</summary>
    public bool PicksOneOf => pattern is null && !isNegated;

    /// <summary>The test as it was written.</summary>
    public string Text { get; private init; } = "";

    public static FieldTest Parse(string text, string flag)
    {
        var mark = text.AsSpan().IndexOfAny('=', '~');
        var isNegated = mark > 0 && text[mark - 1] == '!';
        var field = mark < 0 ? "" : text[..(isNegated ? mark - 1 : mark)].Trim();

        // "==", "=~" and ">=" would otherwise be read as a test that never holds.
        var isComparison = field is [.., '<' or '>'];
        var isDoubleMark = mark >= 0 && text.AsSpan(mark) is ['=', '=' or '~', ..];
        if (field.Length == 0 || isComparison || isDoubleMark)
        {
            throw new InputException(
                $"{flag} '{text}' is not a test. Write FIELD=A,B or FIELD!=A,B or FIELD~REGEX, as in status=404.");
        }

        try
        {
            return new FieldTest(flag, field, text[(mark + 1)..], text[mark] == '~', isNegated) { Text = text };
        }
        catch (Exception fault) when (fault is ArgumentException or NotSupportedException)
        {
            throw new InputException(
                $"{flag} '{text}': "
                    + $"{fault.Message} Patterns run in linear time, so they have no back-references or look-arounds.",
                fault);
        }
    }

    public bool Holds(ReadOnlySpan<byte> value, Utf8Text decoder)
    {
        if (pattern is not null)
            return pattern.IsMatch(decoder.Chars(value)) != isNegated;
        value = WithoutZeroFraction(value);
        foreach (var wanted in values)
        {
            if (value.SequenceEqual(wanted))
                return !isNegated;
        }

        return isNegated;
    }

    /// <summary>Data frames and spreadsheets write 404 as 404.0.</summary>
    private static ReadOnlySpan<byte> WithoutZeroFraction(ReadOnlySpan<byte> value)
    {
        if (!value.EndsWith((byte)'0') || value.TrimEnd((byte)'0') is not [.. var whole, (byte)'.' or (byte)','])
            return value;

        // 1,000 and 1.000 may be a thousand.
        var isNumber = !whole.IsEmpty && !whole.TrimStart((byte)'-').ContainsAnyExceptInRange((byte)'0', (byte)'9');
        return isNumber && value.Length - whole.Length != ".000".Length ? whole : value;
    }
}
