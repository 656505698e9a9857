using System.Text.Json;

namespace Limen.Enforcing.Alerts;

/// <summary>Alert lines, which fail2ban and other programs act on.</summary>
internal sealed class AlertPrinter(TextWriter output, bool asJson, string policyName)
{
    public string PolicyName { get; set; } = policyName;

    public void Print(Alert alert) =>
        output.WriteLine(
            asJson
                ? $$"""{"time":"{{Figures.Time(alert.Time)}}","source":"{{JsonEncodedText.Encode(alert.Source)}}","windowStart":"{{Figures.Time(alert.WindowStart)}}","hits":{{alert.Hits}},"threshold":{{alert.Threshold}},"policy":"{{JsonEncodedText.Encode(PolicyName)}}"}"""
                : $"{Figures.Time(alert.Time)} ALERT source={(alert.IsAddress || IsPlainName(alert.Source) ? alert.Source : SafeText.QuotedWord(alert.Source))} hits={alert.Hits}"
        );

    // Text such as "10.0.0.0/8" is quoted too, or a filter would take it for a network and ban it.
    private static bool IsPlainName(string text) =>
        text.Any(char.IsAsciiLetter)
        && text.All(character => char.IsAsciiLetterOrDigit(character) || character is '.' or '-' or '_' or '@');
}
