using Limen.Reports.Wording;

namespace Limen.Enforcing.Actions;

/// <summary>A notice as a message of RFC 5322, with the line breaks that sendmail expects.</summary>
internal static class NoticeMail
{
    private const int Columns = 76;

    // RFC 5322 allows 998 bytes in a line, and a character takes up to three.
    private const int LongestLine = 330;

    public static string Of(Notice notice, IReadOnlyList<string> recipients, string hostName)
    {
        var place = notice.Service is null ? hostName : $"{notice.Service} on {hostName}";
        var account = notice.Account is null ? "" : $", account {SafeText.PlainName(notice.Account)}";
        string[] headers =
        [
            $"To: {string.Join(",\n ", recipients)}",
            $"Subject: {HeaderText($"Limen: {notice.Kind}{account} ({place})")}",
            "Auto-Submitted: auto-generated",
            "MIME-Version: 1.0",
            "Content-Type: text/plain; charset=utf-8",
            "Content-Transfer-Encoding: 8bit",
        ];
        var lines = notice.Text.Split('\n')
            .SelectMany(paragraph => LineFolding.Fold(SafeText.Visible(paragraph), Columns))
            .SelectMany(line => line.Chunk(LongestLine).Select(part => new string(part)).DefaultIfEmpty(""));
        return string.Join('\n', [.. headers, "", .. lines, ""]);
    }

    /// <summary>Printable ASCII, in which no reader finds an encoded word.</summary>
    private static string HeaderText(string text)
    {
        var letters = text.Select(letter => letter is >= ' ' and <= '~' and not '=' ? letter : '?');
        return string.Concat(letters.Take(200));
    }
}
