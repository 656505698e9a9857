using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>Says what happened, and what to do about it, to someone who has read nothing else.</summary>
/// <param name="Service">The service's short name, or null.</param>
/// <param name="IsSsh">Whether its users can have keys.</param>
/// <param name="Bans">Whether its bans happen, and are not only those of a trial or a replay.</param>
internal sealed record FindingWording(string? Service, bool IsSsh, bool Bans)
{
    private const int MostNamed = 3;

    /// <summary>The flag that a suggested command needs to reach the service, with a space before it.</summary>
    public string Pick { get; init; } = "";

    public Notice Of(Finding finding) =>
        new(
            Notice.NameOf(finding.Kind),
            Time(finding.Time),
            Service,
            finding.Account,
            finding.Sources,
            finding.Hits,
            TextOf(finding));

    private static string Name(string account) => $"\"{SafeText.PlainName(account)}\"";

    private static string Source(string source) =>
        Addresses.ParseNetwork(source) is null ? SafeText.PlainName(source) : source;

    private static string Some(IEnumerable<string> shown, int count) =>
        count switch
        {
            1 => shown.Single(),
            <= MostNamed => $"{string.Join(", ", shown.SkipLast(1))} and {shown.Last()}",
            _ => $"{string.Join(", ", shown.Take(MostNamed))} and {Count(count - MostNamed, "other")}",
        };

    private static string LoginOf(Finding finding) =>
        $"{Source(finding.Sources[0])} logged in as {Name(finding.Account!)} at {Minute(finding.Time)}";

    private static string Targeted(Finding finding)
    {
        var (first, last) = finding.Span;
        var count = finding.Sources.Count;
        var failures =
            $"The account {Name(finding.Account!)} had {Count(finding.Hits, "failed login")} on {Date(first)}, "
            + $"between {TimeOfDay(first)} and {TimeOfDay(last)} UTC,";
        if (count < AccountDay.ManySources)
        {
            return $"{failures} from {Some(finding.Sources.Select(Source), count)}, which had not logged in to it. "
                + "That is probably a device with an old password. If the owner has none there, someone knows this "
                + "name.";
        }

        var many = count == AccountDay.MostSources ? $"{count} or more" : $"{count}";
        var examples = string.Join(", ", finding.Sources.Take(MostNamed).Select(Source));
        return $"{failures} from {many} addresses that had not logged in to it, such as {examples}. Bots do not "
            + "usually try this name, so someone knows it. See that its password is long and used nowhere else.";
    }

    private static string GotIn(Finding finding) =>
        finding.FollowsAttack
            ? $"{LoginOf(finding)} with a password, while that account was being targeted. It had not logged in to it "
                + "before. Ask the owner and, if it was not them, end that session and change the password."
            : $"{LoginOf(finding)}, after {Count(finding.Hits, "failure")}. Either a device has got its new password, "
                + "or a guess was right. Ask the owner and, if it was not them, change the password.";

    private static string FailingNames(Lockout lockout)
    {
        var unknown = lockout.UnknownNames == 1 ? "an unknown name" : $"{lockout.UnknownNames} unknown names";
        if (lockout.Failing.Count == 0)
            return unknown;
        var known = Some(lockout.Failing.Select(Name), lockout.Failing.Count);
        return lockout.UnknownNames == 0 ? known : $"{known}, and at {unknown}";
    }

    private string TextOf(Finding finding) =>
        finding.Kind switch
        {
            FindingKind.BreakIn =>
                $"{LoginOf(finding)}, after {Count(finding.Hits, "failure")} at three or more other names. That is "
                    + "what a bot does when it has guessed right. Check what that session did, and change the "
                    + "password.",
            FindingKind.GotIn => GotIn(finding),
            FindingKind.Targeted => Targeted(finding),
            FindingKind.Exposed =>
                $"{LoginOf(finding)} with a password. Bots try that name all day. "
                    + (IsSsh ? "Let it log in only with a key" : "Give it a long random password")
                    + ", or use another name.",
            FindingKind.LockedOut => LockedOut(finding, finding.Lockout!),
            _ => throw new ArgumentOutOfRangeException(nameof(finding), "The watch finds no faults."),
        };

    private string LockedOut(Finding finding, Lockout lockout)
    {
        var source = Source(finding.Sources[0]);
        var users = lockout.Users.Count == 0 ? "a user" : Some(lockout.Users.Select(Name), lockout.Users.Count);
        var failing = FailingNames(lockout);
        var ban = $"{(Bans ? "was banned" : "would have been banned")} at {Minute(finding.Time)} for "
            + $"{Span(TimeSpan.FromSeconds(lockout.End - finding.Time))}";
        var remedy = Bans ? $" To let it back in now: sudo limen unban {source}{Pick}" : "";
        return $"{source}, which has logged in as {users}, {ban}. It had {Count(finding.Hits, "failure")}, at "
            + $"{failing}, so something there may have an old password.{remedy}";
    }
}
