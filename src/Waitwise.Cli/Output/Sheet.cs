using Spectre.Console;

namespace Waitwise.Cli.Output;

/// <summary>A table of plain text, which the terminal and the HTML report both show.</summary>
internal sealed class Sheet(params IEnumerable<string> headers)
{
    public IReadOnlyList<string> Headers { get; } = [.. headers];

    public List<IReadOnlyList<Cell>> Rows { get; } = [];

    public void Add(params IEnumerable<Cell> cells) => Rows.Add([.. cells]);

    public Table ToTable()
    {
        var table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        foreach (var (index, header) in Headers.Index())
        {
            table.AddColumn(new TableColumn(new Text(Terminal.Printable(header), new Style(decoration: Decoration.Bold))) { Alignment = index == 0 ? Justify.Left : Justify.Right });
        }

        Rows.ForEach(row => table.AddRow(row.Select(cell => new Text(Terminal.Printable(cell.Text), StyleOf(cell.IsGood)))));
        return table;
    }

    public static Style StyleOf(bool? isGood) => isGood switch { true => new Style(Color.Green), false => new Style(Color.Red), null => Style.Plain };
}

/// <summary>A value, and whether it is good or bad news. The text must say so too, since colour does not reach everyone.</summary>
internal readonly record struct Cell(string Text, bool? IsGood = null)
{
    public static implicit operator Cell(string text) => new(text);
}
