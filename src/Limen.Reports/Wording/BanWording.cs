namespace Limen.Reports.Wording;

/// <summary>The cases of a ban, in words for someone who has not read the rule.</summary>
internal static class BanWording
{
    /// <summary>Its name in JSON.</summary>
    public static string Name(this BanCause cause) =>
        cause switch
        {
            BanCause.Bait => "bait",
            BanCause.CommonName => "common-name",
            BanCause.ManyNames => "many-names",
            BanCause.SameNames => "same-names",
            BanCause.Burst => "burst",
            BanCause.Spraying => "spraying",
            BanCause.Manual => "manual",
            _ => "limit",
        };

    /// <summary>Its <c>reason</c> in JSON, which is coarser than its case.</summary>
    public static string ReasonName(this Ban ban) =>
        ban.Cause == BanCause.Manual ? ban.Cause.Name() : ban.Reason.Name();

    public static BanCause CauseNamed(string? name) =>
        Array.Find(Enum.GetValues<BanCause>(), cause => cause.Name() == name);

    /// <summary>A few words that can follow "after".</summary>
    public static string Label(this BanCause cause) =>
        cause switch
        {
            BanCause.Bait => "a name only bots try",
            BanCause.CommonName => "tries at a common name",
            BanCause.ManyNames => "tries at many names",
            BanCause.SameNames => "repeats of one name",
            BanCause.Burst => "a burst of failures",
            BanCause.Spraying => "tries at many names in a day",
            BanCause.Manual => "an order by hand",
            _ => "too many failures",
        };

    /// <summary>What the source did, and what that most likely is.</summary>
    public static string Explanation(this BanCause cause, bool isKnown) =>
        cause switch
        {
            BanCause.Burst when !isKnown => "It failed many times within minutes. Such bans never grow.",
            BanCause.Spraying when !isKnown => "It failed at many different names within a day. Such bans never grow.",
            BanCause.Bait =>
                "It tried a name that only bots use. If it does so again, its next ban is longer.",
            BanCause.CommonName =>
                "It failed too often, and tried a name that bots try everywhere, such as root or admin. "
                + "If it goes on like that, its next ban is longer.",
            BanCause.ManyNames =>
                "It failed too often, at three or more names, as bots do. "
                + "If it tries yet another name, its next ban is longer.",
            BanCause.SameNames =>
                "It keeps failing at the same name, as a phone or a job with an old password does. "
                + "Such bans stay short, but return until that password is put right.",
            BanCause.Burst =>
                "People log in from there, but something there failed many times within minutes: "
                + "most likely a client with an old password. Such bans never grow, and open sessions go on.",
            BanCause.Spraying =>
                "People log in from there, but something there has failed at many different names within a day. "
                + "Such bans never grow, and open sessions go on.",
            BanCause.Manual => "Someone banned it by hand, with `limen ban`.",
            _ => "It failed too often.",
        };
}
