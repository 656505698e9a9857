using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Limen.Reports.Wording;

/// <summary>Keeps text from a log, a file name or a flag as text, wherever it is shown.</summary>
internal static partial class SafeText
{
    /// <summary>Writes control, direction-changing and invisible characters as <c>\uXXXX</c>.</summary>
    public static string Visible(string text) => Escape(text, IsInvisible);

    /// <summary>A CSV cell that no spreadsheet runs as a formula.</summary>
    public static string CsvCell(string text)
    {
        var cell = Visible(text);
        cell = cell.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + cell : cell;
        return cell.AsSpan().ContainsAny(",\";") ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : cell;
    }

    /// <summary>A word that a POSIX shell passes on unchanged.</summary>
    public static string ShellWord(string text)
    {
        var needsNoQuotes = text.Length > 0 && text.All(IsPlain);
        return needsNoQuotes ? text : $"'{text.Replace("'", @"'\''", StringComparison.Ordinal)}'";

        static bool IsPlain(char character) =>
            char.IsAsciiLetterOrDigit(character) || "-_./:=,%+@".Contains(character, StringComparison.Ordinal);
    }

    /// <summary>One word in quotes, with nothing in it that could pass for another field or line.</summary>
    public static string QuotedWord(string text)
    {
        return $"\"{Escape(text, EndsWord)}\"";

        static bool EndsWord(char character) =>
            IsInvisible(character) || char.IsWhiteSpace(character) || character is '"' or '\\' or '=';
    }

    /// <summary>
    /// A name from a log, for a sentence that may go to a chat or a mail. Only letters, digits and what an e-mail
    /// address has stay as they are, so it can be no markup, link or mention.
    /// </summary>
    public static string PlainName(string name)
    {
        var plain = Escape(Shortened(name, 64), character => !char.IsLetterOrDigit(character) && !IsOfNames(character));
        return Mention().Replace(plain, @"\u0040");

        static bool IsOfNames(char character) => character is '.' or '-' or '_' or '+' or '@' or '$' or '…';
    }

    /// <summary>
    /// A sentence of Limen's own, with nothing in its paths or quotations that a chat takes for a mention.
    /// </summary>
    public static string WithoutMentions(string text) =>
        Mention().Replace(Escape(text, character => IsInvisible(character) || character == '<'), @"\u0040");

    public static string Shortened(string text, int length)
    {
        if (text.Length <= length)
            return text;
        var kept = length - 1;
        var wouldSplitPair = char.IsHighSurrogate(text[kept - 1]);
        if (wouldSplitPair)
            kept--;
        return text[..kept] + "…";
    }

    private static bool IsInvisible(char character) =>
        char.GetUnicodeCategory(character)
            is UnicodeCategory.Control
                or UnicodeCategory.Format
                or UnicodeCategory.LineSeparator
                or UnicodeCategory.ParagraphSeparator;

    private static string Escape(string text, Func<char, bool> needsEscape)
    {
        if (!text.Any(needsEscape))
            return text;
        var escaped = new StringBuilder();
        foreach (var character in text)
        {
            if (needsEscape(character))
                escaped.Append(CultureInfo.InvariantCulture, $"\\u{(int)character:x4}");
            else
                escaped.Append(character);
        }

        return escaped.ToString();
    }

    // An @ that starts a word or follows an escape, or that comes before a word which calls a whole channel.
    [GeneratedRegex(
        @"(?<![A-Za-z0-9])@|(?<=\\u[0-9a-f]{4})@|@(?=channel|here|everyone|all\b)",
        RegexOptions.IgnoreCase)]
    private static partial Regex Mention();
}
