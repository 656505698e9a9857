using Limen.Logs.Entries;
using static Limen.Logs.Formats.PatternFragments;

namespace Limen.Logs.Formats.Logins;

/// <summary>The webmail's logs of errors and of logins. A failure that both have counts once.</summary>
internal static class Roundcube
{
    private const string Lead = @"^(?:\[(?<time>[^\]]+)\]: )?(?:userlogins: |errors: )?(?:<\w+> )?";

    // Any client can send the headers that are added in brackets.
    private const string Client = $@" from (?<peer>{Address})(?: ?\(X-.*\))?";

    public static readonly PatternFormat Format = new(
        "roundcube",

        // The other codes and texts are faults of the request or of the mail server.
        new LinePattern(@"\. (?:AUTHENTICATE \S+|LOGIN): Temporary authentication", Meaning.Nothing)
        {
            Mark = ": Temporary authentication",
        },
        Line(
            $@"{Lead}IMAP Error: Login failed for (?<user>.*?)(?: against \S+)?{Client}\. (?:AUTHENTICATE \S+|LOGIN): ",
            Meaning.FailedLogin,
            "IMAP Error: Login failed for ",
            LoginStep.InvalidUser),
        Line(
            $@"{Lead}Failed login for (?<user>.*){Client} in session \S+ \(error: 0\)$",
            Meaning.FailedLogin,
            "Failed login for ",
            LoginStep.Failed),
        Line(
            $@"{Lead}Successful login for (?<user>\S+) \(ID: \d+\){Client} in session \S+$",
            Meaning.Login,
            "Successful login for ",
            LoginStep.None))
    {
        Programs = ["roundcube"],
        Stamps = Timing.OwnWithoutZone,
        Weakness = "Roundcube writes a user name's line breaks into its log",
        SettingForSuccesses = "log_logins to true, and read userlogins.log",
        Service = ServiceFacts.OfWebServer with
        {
            Logs =
            [
                "/var/log/roundcube/userlogins.log", "/var/log/roundcube/errors.log",
                "/var/log/roundcubemail/userlogins.log", "/var/log/roundcubemail/errors.log",
            ],
            Jails = ["roundcube"],
        },
    };

    private static LinePattern Line(string expression, Meaning meaning, string mark, LoginStep step) =>
        new(expression, meaning) { Mark = mark, Step = step, Landmark = (" from ", 1) };
}
