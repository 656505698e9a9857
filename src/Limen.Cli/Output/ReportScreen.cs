using Limen.Cli.Host;
using Limen.Reports.Wording;

namespace Limen.Cli.Output;

/// <summary>The answer of <c>report</c>. With nothing to find, it fits one screen of 24 lines.</summary>
internal sealed class ReportScreen(Terminal terminal)
{
    private const int AccountsShown = 6;
    private const int TriedShown = 5;

    private readonly Screen screen = new(terminal, OperatorScreen.Columns);

    public void Show(IReadOnlyList<ReportWording> parts)
    {
        if (parts is [var only])
        {
            ShowWhole(only);
            return;
        }

        foreach (var part in parts)
        {
            screen.Paragraph($"{part.Service}: {part.Verdict}").Paragraph(part.Period);
            ShowFindings(part);
            screen.Line();
        }

        screen.Line("For one service's accounts, and what bots tried there, add --name NAME.");
    }

    private void ShowWhole(ReportWording words)
    {
        screen.Paragraph(words.Verdict).Paragraph(words.Period);
        ShowFindings(words);
        if (words.Report.Accounts.Count > 0)
        {
            screen.Line().Table(words.Accounts(AccountsShown));
            if (words.MoreAccounts(AccountsShown) is { } more)
                screen.Lines($"{more} --json has all.");
            screen.Paragraph(ReportWording.Legend);
        }

        var mostTried = words.MostTried(TriedShown).ToList();
        if (mostTried.Count > 0)
            screen.Line();
        foreach (var sentence in mostTried)
            screen.Paragraph(sentence);
    }

    private void ShowFindings(ReportWording words)
    {
        if (words.Findings.Count > 0)
            screen.Line().Line("Findings").Bullets(words.Findings.Select(finding => $"{finding.Kind}: {finding.Text}"));
    }
}
