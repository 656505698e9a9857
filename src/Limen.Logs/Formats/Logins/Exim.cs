using Limen.Logs.Entries;
using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The SMTP server's authenticators.</summary>
internal static class Exim
{
    private const string Lead = @"^(?:\[\d+\] )?";
    private const string Failure = $@"{Lead}(?<method>[\w-]+) authenticator failed for (?:H=)?";

    private const string Host =
        $@"(?:[^\s(\[]+ )?(?:\(.*\) )?\[{Address}\](?::\d+)?(?: I=\S+)?(?: U=[^\[]*?)?(?: Ci=\d+)?";

    // A certificate's name is the client's to choose, and is quoted. Some marks, such as L-, have no value.
    private const string Field = @" \w+[-.*]?(?:=(?:""(?:[^""\\]|\\.)*""|[^\s""]*))?";

    public static readonly PatternFormat Format = new(
        "exim",
        new LinePattern($@"{Failure}.* U=.*\[.*: 535 Incorrect", Meaning.TwoSources),
        new LinePattern(
            $@"{Failure}{Host}: 535 Incorrect authentication data(?: \(set_id=(?<user>.*)\))?",
            Meaning.FailedLogin)
        {
            Landmark = (": 535 Incorrect", 1),
            Step = LoginStep.FailedTwice,
        },
        new LinePattern(
            $@"{Lead}[\w-]+ <= [^\s""]+ (?:DS )?H={Host}(?: TFO\*?)?(?: U=\S+)? P=(?:utf8)?e?s?smtps?a(?:{Field})*? A=(?<method>[\w-]+)(?::(?<user>\S+))?",
            Meaning.Login)
        {
            Landmark = (" P=", 1),
        })
    {
        Programs = ["exim*"],
        Telltale = ": 535 Incorrect",
        Service = new ServiceFacts("smtp,465,submission")
        {
            Binaries = ["exim4", "exim"],
            Logs = ["/var/log/exim4/mainlog", "/var/log/exim/main.log"],
            Jails = ["exim"],
        },
    };
}
