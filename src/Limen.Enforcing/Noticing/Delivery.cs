using Limen.Enforcing.Actions;
using Limen.Enforcing.Services;
using Limen.Reports.Wording;

namespace Limen.Enforcing.Noticing;

/// <summary>How a test notice fared with one receiver. Its names are those of the JSON.</summary>
/// <param name="Channel">The receiver's key.</param>
/// <param name="Fault">Null if it took the notice.</param>
internal sealed record Delivery(string Channel, string? Fault)
{
    /// <summary>A test is tried once, since its answer is wanted now.</summary>
    public static List<Delivery> OfTest(
        ICourier courier,
        IEnumerable<Channel> channels,
        string? service,
        TimeProvider clock)
    {
        const string Text = "This is a test, from `limen notify --test`. Limen's findings will reach you in this way.";
        var notice = Notice.Plain(Notice.Test, clock.GetUtcNow().ToUnixTimeSeconds(), service, Text);
        return
        [
            .. channels.Select(channel =>
                new Delivery(NoticeSettings.NameOf(channel), courier.Run(Errand.ToSend(notice, channel)).Fault)),
        ];
    }
}
