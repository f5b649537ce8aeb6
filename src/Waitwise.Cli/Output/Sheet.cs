using Spectre.Console;

namespace Waitwise.Cli.Output;

/// <summary>A table of plain text, which the terminal and the HTML report both show.</summary>
internal sealed class Sheet(params IEnumerable<string> headers)
{
    public IReadOnlyList<string> Headers { get; } = [.. headers];

    public List<IReadOnlyList<Cell>> Rows { get; } = [];

    /// <summary>A row for each item, in the columns that are shown.</summary>
    public static Sheet Of<T>(IEnumerable<T> items, params (string Header, bool IsShown, Func<T, Cell> Cell)[] columns)
    {
        var shown = Array.FindAll(columns, column => column.IsShown);
        var sheet = new Sheet(shown.Select(column => column.Header));
        foreach (var item in items)
        {
            sheet.Add(shown.Select(column => column.Cell(item)));
        }

        return sheet;
    }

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
            var header = new Text(Terminal.Printable(Headers[index]), new Style(decoration: Decoration.Bold));
            table.AddColumn(new TableColumn(header) { Alignment = index == 0 ? Justify.Left : Justify.Right });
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
