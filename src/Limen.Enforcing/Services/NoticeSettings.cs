namespace Limen.Enforcing.Services;

/// <summary>A way to send notices. Stored files hold these by name.</summary>
internal enum Channel
{
    Mail,
    Webhook,
    Command,
}

/// <summary>The table <c>[notify]</c>.</summary>
/// <param name="Mail">The recipients.</param>
/// <param name="Webhook">It is a secret, so no message repeats it.</param>
/// <param name="Command">A program and its arguments.</param>
/// <param name="HasDigest">Whether the report goes out once a week.</param>
/// <param name="Muted">The kinds of finding that are not sent.</param>
internal sealed record NoticeSettings(
    IReadOnlyList<string> Mail,
    Uri? Webhook,
    IReadOnlyList<string> Command,
    bool HasDigest,
    IReadOnlyList<string> Muted)
{
    public static NoticeSettings None { get; } = new([], Webhook: null, [], HasDigest: false, []);

    /// <summary>Differs whenever the table's values do.</summary>
    public string Digest { get; init; } = "";

    public List<Channel> Channels => [.. Enum.GetValues<Channel>().Where(Has)];

    /// <summary>Its key.</summary>
    public static string NameOf(Channel channel) => channel.ToString().ToLowerInvariant();

    public bool Has(Channel channel) =>
        channel switch
        {
            Channel.Mail => Mail.Count > 0,
            Channel.Webhook => Webhook is not null,
            _ => Command.Count > 0,
        };
}
