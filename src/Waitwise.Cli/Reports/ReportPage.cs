using Waitwise.Cli.Output;

namespace Waitwise.Cli.Reports;

/// <summary>One HTML file that needs no other, and runs no script.</summary>
internal static class ReportPage
{
    public static void Write(TextWriter writer, Summary summary, IEnumerable<ReportSection> sections)
    {
        using var style = new StreamReader(typeof(ReportPage).Assembly.GetManifestResourceStream("report.css")!);
        writer.Write(
            $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
            <title>Waitwise: {Html.Text(summary.Input.Title)}</title>
            <style>{style.ReadToEnd()}</style>
            </head>
            <body>
            <h1>{Html.Text(summary.Input.Title)}</h1>
            {Paragraphs(summary.Before)}
            {Notes([.. summary.Cautions, .. summary.Input.Notes])}
            {Table(summary.Sheet)}
            {Paragraphs(summary.After)}
            {string.Join('\n', sections.Select(Section))}
            </body>
            </html>

            """);
    }

    private static string Paragraphs(IEnumerable<Cell> lines) => string.Concat(lines.Select(line => Element("p", line)));

    private static string Notes(IReadOnlyList<string> notes) =>
        notes.Count == 0 ? "" : $"<ul class='notes' aria-label='Notes'>{string.Concat(notes.Select(note => Element("li", note)))}</ul>";

    private static string Table(Sheet sheet) =>
        $"<div class='scroll'><table><thead><tr>{string.Concat(sheet.Headers.Select(header => Element("th", header)))}</tr></thead>"
        + $"<tbody>{string.Concat(sheet.Rows.Select(row => $"<tr>{string.Concat(row.Select(cell => Element("td", cell)))}</tr>"))}</tbody></table></div>";

    private static string Section(ReportSection section) =>
        $"<section>{Element("h2", section.Title)}{Element("p", section.Explanation)}"
        + $"<div class='figures'>{string.Join('\n', section.Figures)}</div></section>";

    private static string Element(string tag, Cell cell) =>
        $"<{tag}{cell.IsGood switch { true => " class='good'", false => " class='bad'", null => "" }}>{Html.Text(cell.Text)}</{tag}>";
}

/// <summary>A heading, what it means, and figures from <see cref="Chart"/>.</summary>
internal sealed record ReportSection(string Title, string Explanation, IReadOnlyList<string> Figures);
