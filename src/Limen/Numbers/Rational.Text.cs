using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace Limen;

public readonly partial struct Rational
{
    /// <summary>
    /// Reads a decimal (<c>0.25</c>, <c>1e-3</c>), a fraction (<c>1/3</c>) or a percentage (<c>0.5%</c>) exactly.
    /// </summary>
    /// <exception cref="FormatException">
    /// The text is none of these, has over 100 characters, or an exponent beyond ±300.
    /// </exception>
    public static Rational Parse(string text) =>
        Read(text, out var number) is { } fault ? throw new FormatException(fault) : number;

    /// <summary>Reads a number as <see cref="Parse(string)"/> does, and says whether it could.</summary>
    public static bool TryParse(string? text, out Rational number) => Read(text ?? "", out number) is null;

    /// <summary>Writes <c>p/q</c>, or <c>p</c> alone for a whole number, in any culture.</summary>
    public override string ToString() =>
        Denominator.IsOne
            ? Numerator.ToString(CultureInfo.InvariantCulture)
            : string.Create(CultureInfo.InvariantCulture, $"{Numerator}/{Denominator}");

    /// <summary>Returns why the text is no number, or null when it is one.</summary>
    internal static string? Read(string text, out Rational number)
    {
        ArgumentNullException.ThrowIfNull(text);
        number = Zero;
        if (text.Length > Limits.NumberLength)
            return $"a number may have at most {Limits.NumberLength} characters; round it";

        var trimmed = text.AsSpan().Trim();
        var isPercentage = trimmed.EndsWith('%');
        var body = isPercentage ? trimmed[..^1].TrimEnd() : trimmed;
        var slash = body.IndexOf('/');
        var divisor = One;
        var isFraction = slash >= 0;
        var fault = ReadDecimal(isFraction ? body[..slash] : body, out var dividend);
        if (fault is null && isFraction)
            fault = ReadDecimal(body[(slash + 1)..], out divisor);
        if (fault is not null)
            return fault;
        if (divisor == Zero)
            return "a fraction cannot have 0 below the line";

        number = isFraction ? dividend / divisor : dividend;
        if (isPercentage)
            number /= 100;
        return null;
    }

    private static string? ReadDecimal(ReadOnlySpan<char> text, out Rational number)
    {
        number = Zero;
        text = text.Trim();
        if (!DecimalPattern().IsMatch(text))
            return "not a number; write a decimal (0.25), a fraction (1/4) or a percentage (25%)";

        var mark = text.IndexOfAny('e', 'E');
        var exponent = mark < 0 ? 0 : BigInteger.Parse(text[(mark + 1)..], provider: CultureInfo.InvariantCulture);
        if (BigInteger.Abs(exponent) > Limits.NumberExponent)
            return $"a number's exponent must lie within ±{Limits.NumberExponent}";

        var mantissa = mark < 0 ? text : text[..mark];
        var point = mantissa.IndexOf('.');
        var digits = BigInteger.Parse(
            point < 0 ? mantissa : string.Concat(mantissa[..point], mantissa[(point + 1)..]),
            provider: CultureInfo.InvariantCulture);
        var power = (int)exponent - (point < 0 ? 0 : mantissa.Length - point - 1);
        number = power >= 0 ? new(digits * BigInteger.Pow(10, power), 1) : new(digits, BigInteger.Pow(10, -power));
        return null;
    }

    [GeneratedRegex(@"\A[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\z")]
    private static partial Regex DecimalPattern();
}
