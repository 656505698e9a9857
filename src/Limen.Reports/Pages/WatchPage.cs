using Limen.Analysis.Watching;
using Limen.Reports.Charts;
using Limen.Reports.Wording;

namespace Limen.Reports.Pages;

/// <summary>The page of <c>limen report</c>.</summary>
internal static class WatchPage
{
    private const int MostAccountsListed = 500;
    private const int MostAccountsDrawn = 24;
    private const int MostFindings = 500;

    public static Page Of(IReadOnlyList<ReportWording> parts, string inputNames)
    {
        var page = new Page("Who tried to log in", $"Reported by Limen on {inputNames}");
        foreach (var part in parts)
        {
            if (parts.Count > 1)
                page.Heading($"Service {part.Service}");
            AddPart(page, part, prefix: parts.Count > 1 ? $"{part.Service}: " : "");
        }

        return page.Heading("What this cannot see").List(
        [
            $"A guesser that keeps to {AccountWatch.FreeHits} failures a day at an account, from all its addresses "
                + "together.",
            "A login with a stolen password, or with a right first guess from a new address. That looks like the "
                + "owner.",
        ]);
    }

    private static void AddPart(Page page, ReportWording words, string prefix)
    {
        var report = words.Report;
        page.Lead(words.Verdict).Paragraph(words.Period);
        if (words.Doubt is { } doubt)
            page.Warning(doubt);
        if (words.Findings.Count > 0)
            page.Heading($"{prefix}Findings");
        foreach (var finding in words.Findings.Take(MostFindings))
            page.Marked($"{finding.Kind}: {finding.Text}");
        if (words.Findings.Count > MostFindings)
            page.Paragraph($"--json has all {Figures.Count(words.Findings.Count)}.");

        if (report.Accounts.Count > 0)
        {
            page.Heading($"{prefix}Accounts in use")
                .Paragraph(ReportWording.Legend)
                .Table(words.Accounts(MostAccountsListed));
        }

        if (words.MoreAccounts(MostAccountsListed) is { } more)
            page.Paragraph(more);
        if (report.Period is { } period)
            AddCharts(page, report.Accounts, period, prefix);

        AddTried(page, $"{prefix}Names that bots tried most", "Name", report.Guessing.Names);
        AddTried(page, $"{prefix}Networks that guessed most", "Network", report.Guessing.Networks);
    }

    private static void AddCharts(
        Page page,
        IReadOnlyList<AccountActivity> accounts,
        (long, long) period,
        string prefix)
    {
        foreach (var account in accounts.OrderBy(one => one.FlaggedDays.Count == 0).Take(MostAccountsDrawn))
        {
            var title = $"{prefix}The days of “{SafeText.Shortened(account.Name, 40)}”";
            page.Figure(AccountChart.Of($"account-{page.Charts.Count + 1}", title, account, period));
        }

        if (accounts.Count > MostAccountsDrawn)
            page.Paragraph($"Only the {MostAccountsDrawn} accounts with the most hits are drawn.");
    }

    private static void AddTried(Page page, string heading, string column, IReadOnlyList<Tried> tried)
    {
        var rows = tried.Select(one => new[] { SafeText.Shortened(one.Name, 40), Figures.Count(one.Guesses) });
        if (tried.Count > 0)
            page.Heading(heading).Table(new TextTable([column, "Guesses"], [.. rows]));
    }
}
