using Limen.Enforcing.Services;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Configuring;

/// <summary>Checks the values of <c>[notify]</c>.</summary>
internal static class NotifyTable
{
    public static NoticeSettings Read(SettingsTable table)
    {
        var settings = new NoticeSettings(
            Recipients(table),
            Webhook(table),
            table.List(SettingKeys.Command),
            HasDigest(table),
            Muted(table));
        if (settings is { HasDigest: true, Channels: [] })
        {
            throw table.Fault(
                SettingKeys.Digest,
                "a digest has no way to reach you. Add `mail`, `webhook` or `command`.");
        }

        return settings.Channels is [] ? settings : settings with { Digest = table.DigestOf(SettingKeys.OfNotify) };
    }

    /// <summary>Each goes into a header and onto sendmail's command line.</summary>
    private static IReadOnlyList<string> Recipients(SettingsTable table)
    {
        var recipients = table.List(SettingKeys.Mail);
        if (recipients.FirstOrDefault(recipient => !IsRecipient(recipient)) is not { } wrong)
            return recipients;
        throw table.Fault(
            SettingKeys.Mail,
            $"'{SafeText.Shortened(wrong, 60)}' is not a user or a mail address. Give each in quotes of its own, as in "
                + "[\"root\", \"ops@example.org\"].");

        static bool IsRecipient(string text) =>
            text is [not ('-' or '@'), ..] and [.., not '@']
            && text.All(letter =>
                char.IsAsciiLetterOrDigit(letter) || letter is '@' or '.' or '-' or '_' or '+' or '=');
    }

    private static Uri? Webhook(SettingsTable table)
    {
        if (table.Text(SettingKeys.Webhook) is not { } text)
            return null;
        return Uri.TryCreate(text, UriKind.Absolute, out var address) && address.Scheme is "https" or "http"
            ? address
            : throw table.Fault(SettingKeys.Webhook, "`webhook` must be a URL that starts with https:// or http://.");
    }

    private static bool HasDigest(SettingsTable table) =>
        table.Text(SettingKeys.Digest) switch
        {
            null => false,
            "weekly" => true,
            _ => throw table.Fault(SettingKeys.Digest, "`digest` must be \"weekly\". For none, take the line out."),
        };

    private static IReadOnlyList<string> Muted(SettingsTable table)
    {
        var kinds = table.List(SettingKeys.Mute);
        if (kinds.Except(Notice.Kinds).FirstOrDefault() is not { } wrong)
            return kinds;
        throw table.Fault(
            SettingKeys.Mute,
            $"'{SafeText.Shortened(wrong, 60)}' is no kind of finding. The kinds are "
                + $"{string.Join(", ", Notice.Kinds)}.");
    }
}
