using Limen.Analysis.Watching;
using static Limen.Reports.Wording.Figures;

namespace Limen.Reports.Wording;

/// <summary>The words of <c>limen report</c> for one log or service, for the screen, the page and the digest.</summary>
/// <param name="Report">What the log shows.</param>
/// <param name="Service">Null for a log that is no service's.</param>
/// <param name="Findings">Those of the log, or of the service that read it. The gravest come first.</param>
internal sealed record ReportWording(LoginReport Report, string? Service, IReadOnlyList<Notice> Findings)
{
    public const string Legend =
        "Hits are failed logins from addresses that have not logged in to that account. "
        + "Bots try an exposed name everywhere, and seldom a private one.";

    /// <summary>Why the log may not show what goes on, or null.</summary>
    public string? Doubt { get; init; }

    public string Verdict
    {
        get
        {
            var sources = Report.Guessing.Sources;
            var guessed = sources == 0
                ? "Nobody guessed."
                : $"{Count(sources)} {(sources == 1 ? "address" : "addresses")} guessed.";
            string?[] sentences = [guessed, Entries, Targets];
            return string.Join(' ', sentences.OfType<string>());
        }
    }

    public string Period =>
        Report.Period is var (first, last)
            ? $"From {Minute(first)} to {Minute(last)}: {Count(Report.Guessing.Guesses)} "
                + $"{(Report.Guessing.Guesses == 1 ? "guess" : "guesses")}, "
                + $"{Count(Report.Accounts.Sum(account => account.Logins), "login")}."
            : "The log has no attempt in this time.";

    /// <summary>The findings that follow a stranger's login.</summary>
    private string? Entries
    {
        get
        {
            if (AccountsOf(FindingKind.BreakIn) is { } broken)
                return $"Someone may have broken in to {broken}.";
            return AccountsOf(FindingKind.GotIn) is { } entered ? $"A login to {entered} needs a look." : null;
        }
    }

    private string? Targets
    {
        get
        {
            var owned = Report.Accounts.Where(account => !account.IsExposed).ToList();
            var flagged = owned.Where(account => account.FlaggedDays.Count > 0).Select(account => account.Name);
            if (AccountsOf(FindingKind.Targeted, flagged) is { } targeted)
                return $"Someone went for {targeted}.";
            if (Report.Guessing.Sources == 0)
                return null;
            if (Report.Accounts.Count == 0)
                return "The log shows no login, so Limen cannot tell which accounts are in use.";
            if (owned.Count == 0)
                return "No private account is in use, so there was none to go for.";
            var lead = Entries is null ? "All were spammers: none" : "None";
            var hits = owned.Sum(account => account.Hits);
            return $"{lead} went for a private account"
                + (hits == 0 ? "." : $", beyond {Count(hits, "stray failure")}.");
        }
    }

    public TextTable Accounts(int most) =>
        new(
            ["Account in use", "", "Logins", "Hits"],
            [
                .. Report.Accounts.Take(most).Select(account => new[]
                {
                    SafeText.Shortened(account.Name, 40),
                    account.IsExposed ? "exposed" : "private",
                    Count(account.Logins),
                    Count(account.Hits),
                }),
            ],
            TextColumns: 2);

    /// <summary>Says how many accounts a table leaves out, or is null.</summary>
    public string? MoreAccounts(int shown) =>
        Report.Accounts.Count > shown ? $"And {Count(Report.Accounts.Count - shown, "more account")}." : null;

    /// <summary>The names and the networks that bots tried most, each as a sentence.</summary>
    public IEnumerable<string> MostTried(int most)
    {
        var (names, networks) = (Report.Guessing.Names.Take(most), Report.Guessing.Networks.Take(most));
        if (names.Any())
            yield return $"Names tried most: {Listed(names, SafeText.PlainName)}.";
        if (networks.Any())
            yield return $"Busiest networks: {Listed(networks, network => network)}.";

        static string Listed(IEnumerable<Tried> some, Func<string, string> shown) =>
            string.Join(", ", some.Select(one => $"{shown(one.Name)} ({Count(one.Guesses)})"));
    }

    /// <summary>The whole report as paragraphs, for a mail or a chat.</summary>
    public string PlainText()
    {
        const int MostFindings = 20;
        const int MostAccounts = 20;
        var accounts = Report.Accounts.Take(MostAccounts).Select(account =>
            $"- {SafeText.PlainName(account.Name)}{(account.IsExposed ? " (a name that bots try)" : "")}: "
                + $"{Count(account.Logins, "login")}, {Count(account.Hits, "failure")} from new addresses");
        string?[] paragraphs =
        [
            $"{Verdict} {Period}",
            Doubt,
            .. Findings.Take(MostFindings).Select(finding => $"{finding.Kind}: {finding.Text}"),
            Findings.Count > MostFindings ? $"`sudo limen report` has all {Count(Findings.Count)} findings." : null,
            Report.Accounts.Count == 0 ? null : string.Join('\n', accounts.Prepend("Accounts in use:")),
            MoreAccounts(MostAccounts),
            .. MostTried(5),
        ];
        return string.Join("\n\n", paragraphs.OfType<string>());
    }

    private string? AccountsOf(FindingKind kind, IEnumerable<string>? others = null)
    {
        var ofKind = Findings.Where(finding => finding.Kind == Notice.NameOf(kind));
        var names = ofKind.Select(finding => finding.Account).OfType<string>().Union(others ?? []).ToList();
        return names switch
        {
            [] => null,
            [var only] => $"the account \"{SafeText.PlainName(only)}\"",
            _ => Count(names.Count, "account"),
        };
    }
}
