using System.Security.Cryptography;
using System.Text;
using Limen.Reports.Charts;
using Limen.Reports.Wording;

namespace Limen.Reports.Pages;

/// <summary>
/// One self-contained HTML page, built from plain text, tables and charts. It may load nothing, and run no
/// script but the explorer's.
/// </summary>
internal sealed class Page
{
    private const int LongestCommand = 20_000;

    private readonly StringBuilder body = new();
    private readonly List<Chart> charts = [];
    private readonly string title;
    private bool hasExplorer;

    public Page(string title, string subtitle)
    {
        this.title = title;
        Element("h1", title).Element("p", subtitle, "subtitle");
    }

    public IReadOnlyList<Chart> Charts => charts;

    public Page Heading(string text) => Element("h2", text);

    public Page Lead(string text) => Element("p", text, "lead");

    public Page Paragraph(string text) => Element("p", text);

    public Page Warning(string text) => Marked($"Warning: {text}");

    public Page Marked(string text) => Element("p", text, "warning");

    public Page List(IEnumerable<string> items)
    {
        body.Append("<ul>\n");
        foreach (var item in items)
            Element("li", item);
        body.Append("</ul>\n");
        return this;
    }

    public Page Table(TextTable table)
    {
        body.Append("<div class=\"scroll\"><table>\n");
        TableRow("th", table.Header, table.TextColumns);
        foreach (var row in table.Rows)
            TableRow("td", row, table.TextColumns);
        body.Append("</table></div>\n");
        return this;
    }

    /// <summary>A section with the chart's own title, and a sentence before the chart if one is given.</summary>
    public Page Figure(Chart chart, string? introduction = null)
    {
        charts.Add(chart);
        Heading(chart.Title);
        if (introduction is not null)
            Paragraph(introduction);
        body.Append(chart.Width == Chart.PhoneWidth ? "<figure class=\"narrow\">" : "<figure>").Append(chart.Svg);
        Element("figcaption", chart.Caption);
        body.Append("</figure>\n");
        return this;
    }

    /// <summary>The markup of an <see cref="Explorer{T}"/>, and the chart that is in it.</summary>
    public Page Explorer(string markup, Chart? map)
    {
        hasExplorer = true;
        body.Append(markup);
        if (map is not null)
            charts.Add(map);
        return this;
    }

    public Page Command(IEnumerable<string> arguments) =>
        Heading("To reproduce this")
            .Element(
                "pre",
                SafeText.Shortened(
                    string.Join(' ', arguments.Select(SafeText.ShellWord).Prepend("limen")),
                    LongestCommand));

    public string ToHtml()
    {
        var style = Resource("page.css");
        var script = "";
        var permission = "";
        if (hasExplorer)
        {
            var code = Resource("explorer.js");
            style += Resource("explorer.css");
            script = $"<script>{code}</script>";
            permission =
                $"; script-src 'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(code)))}'";
        }

        return $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy"
                  content="default-src 'none'; style-src 'unsafe-inline'; img-src data:{permission}">
            <link rel="icon" href="data:,">
            <title>{Html.Text(title)}</title>
            <style>
            {style}</style>
            </head>
            <body><main>
            {body}</main>{script}</body>
            </html>

            """;
    }

    // A browser hashes a script after it has made its line ends plain.
    private static string Resource(string name)
    {
        using var text = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd().ReplaceLineEndings("\n");
    }

    private void TableRow(string cellTag, IReadOnlyList<string> cells, int textColumns)
    {
        body.Append("<tr>");
        for (var column = 0; column < cells.Count; column++)
            Element(cellTag, cells[column], column < textColumns ? "text" : null);
        body.Append("</tr>\n");
    }

    private Page Element(string tag, string text, string? style = null)
    {
        body.Append('<')
            .Append(tag)
            .Append(style is null ? "" : $" class=\"{style}\"")
            .Append('>')
            .Append(tag is "p" or "li" or "figcaption" ? Html.Prose(text) : Html.Text(text))
            .Append("</")
            .Append(tag)
            .Append(">\n");
        return this;
    }
}
