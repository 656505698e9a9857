using System.Globalization;
using System.Text;

namespace Limen.Logs.Entries;

/// <summary>
/// Unescapes a checked JSON string. The framework's reader throws on invalid UTF-8, which would let an attacker void
/// its own lines.
/// </summary>
internal static class JsonEscapes
{
    public static int Unescape(ReadOnlySpan<byte> text, Span<byte> target)
    {
        var length = 0;
        for (var at = 0; at < text.Length; at++)
        {
            if (text[at] != '\\')
            {
                target[length++] = text[at];
            }
            else if (text[++at] != 'u')
            {
                target[length++] = "bfnrt"u8.IndexOf(text[at]) is >= 0 and var control
                    ? "\b\f\n\r\t"u8[control]
                    : text[at];
            }
            else
            {
                var unit = Unit(text[(at + 1)..]);
                at += 4;
                if (text[(at + 1)..].StartsWith("\\u"u8) && Rune.TryCreate(unit, Unit(text[(at + 3)..]), out var rune))
                    at += 6;
                else if (!Rune.TryCreate(unit, out rune))
                    rune = Rune.ReplacementChar;
                length += rune.EncodeToUtf8(target[length..]);
            }
        }

        return length;
    }

    private static char Unit(ReadOnlySpan<byte> digits) =>
        (char)ushort.Parse(digits[..4], NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
}
