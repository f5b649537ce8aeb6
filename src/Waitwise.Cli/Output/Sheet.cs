using Spectre.Console;

namespace Waitwise.Cli.Output;

/// <summary>A table of plain text, which the terminal and the HTML report both show.</summary>
internal sealed class Sheet(params IEnumerable<string> headers)
{
    public IReadOnlyList<string> Headers { get; } = [.. headers];

    public List<IReadOnlyList<Cell>> Rows { get; } = [];

    public void Add(params IEnumerable<Cell> cells) => Rows.Add([.. cells]);

    /// <summary>Columns that do not fit go to a further table, under the first column again, since a wrapped 350ms reads as 350m.</summary>
    public IEnumerable<Table> ToTables(int width)
    {
        int room = width - 1 - Math.Min(WidthOf(0), width / 2);
        List<int> columns = [];
        for (int next = 1; next < Headers.Count; next++)
        {
            if (columns.Count > 0 && columns.Append(next).Sum(WidthOf) > room)
            {
                yield return ToTable([0, .. columns]);
                columns.Clear();
            }

            columns.Add(next);
        }

        yield return ToTable([0, .. columns]);
    }

    public static Style StyleOf(bool? isGood) => isGood switch { true => new Style(Color.Green), false => new Style(Color.Red), null => Style.Plain };

    // With its padding and one border.
    private int WidthOf(int column) => 3 + Rows.Select(row => row[column].Text).Append(Headers[column]).Max(text => Terminal.Printable(text).GetCellWidth());

    private Table ToTable(int[] columns)
    {
        var table = new Table().Border(TableBorder.Rounded).BorderColor(Color.Grey);
        foreach (int index in columns)
        {
            table.AddColumn(new TableColumn(new Text(Terminal.Printable(Headers[index]), new Style(decoration: Decoration.Bold))) { Alignment = index == 0 ? Justify.Left : Justify.Right });
        }

        Rows.ForEach(row => table.AddRow(columns.Select(index => new Text(Terminal.Printable(row[index].Text), StyleOf(row[index].IsGood)))));
        return table;
    }
}

/// <summary>A value, and whether it is good or bad news. The text must say so too, since colour does not reach everyone.</summary>
internal readonly record struct Cell(string Text, bool? IsGood = null)
{
    public static implicit operator Cell(string text) => new(text);
}
