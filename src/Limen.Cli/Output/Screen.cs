using Limen.Cli.Host;
using Limen.Reports.Wording;
using Spectre.Console;

namespace Limen.Cli.Output;

/// <summary>Readable output. Nothing given to it is read as markup or passed on as a control character.</summary>
internal sealed class Screen(Terminal terminal, int? columns = null)
{
    private const int BarWidth = 24;

    private readonly IAnsiConsole console = terminal.OutConsole(columns);

    public static string Bar(double share)
    {
        var eighths = (int)Math.Round(8 * BarWidth * Math.Clamp(share, 0, 1));
        var (wholeBlocks, eighthsLeft) = Math.DivRem(eighths, 8);
        var bar = new string('█', wholeBlocks);
        return eighthsLeft == 0 ? bar : bar + "▏▎▍▌▋▊▉"[eighthsLeft - 1];
    }

    public Screen Heading(string text)
    {
        console.WriteLine();
        console.Write(new Text(text + "\n", new Style(decoration: Decoration.Bold)));
        return this;
    }

    public Screen Line(string text = "")
    {
        console.Write(new Text(SafeText.Visible(text) + "\n"));
        return this;
    }

    public Screen Paragraph(string text)
    {
        foreach (var line in LineFolding.Fold(SafeText.Visible(text), console.Profile.Width))
            Line(line);
        return this;
    }

    public Screen Bullets(params IEnumerable<string> items)
    {
        foreach (var item in items)
        {
            foreach (var (index, line) in LineFolding.Fold(SafeText.Visible(item), console.Profile.Width - 2).Index())
                Line((index == 0 ? "- " : "  ") + line);
        }

        return this;
    }

    /// <summary>Indented lines, which keep their indent when a terminal folds them.</summary>
    public Screen Lines(params IEnumerable<string> lines)
    {
        foreach (var line in lines)
            console.Write(new Padder(new Text(SafeText.Visible(line)), new Padding(2, 0, 0, 0)));
        return this;
    }

    /// <summary>A table, with a bar after each row if shares of the longest bar are given.</summary>
    public Screen Table(TextTable table, IReadOnlyList<double>? bars = null)
    {
        var grid = new Grid();
        for (var column = 0; column < table.Header.Count; column++)
        {
            grid.AddColumn(
                new GridColumn
                {
                    Alignment = column < table.TextColumns ? Justify.Left : Justify.Right,
                    Padding = new(2, 0, 0, 0),
                });
        }

        if (bars is not null)
            grid.AddColumn(new GridColumn { NoWrap = true, Padding = new(2, 0, 0, 0) });

        grid.AddRow([
            .. table.Header.Select(cell => new Text(SafeText.Visible(cell), new Style(decoration: Decoration.Dim))),
        ]);
        foreach (var (index, row) in table.Rows.Index())
        {
            grid.AddRow([
                .. row.Select(cell => new Text(SafeText.Visible(cell))),
                .. bars is null ? [] : new[] { new Text(Bar(bars[index]), new Style(Color.Teal)) },
            ]);
        }

        console.Write(grid);
        return this;
    }
}
