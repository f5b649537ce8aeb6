using Spectre.Console;

namespace Waitwise.Cli.Output;

/// <summary>A command's answer for a person: a table, with sentences before and after it.</summary>
internal sealed record Summary(string Title, IReadOnlyList<Cell> Before, Sheet Sheet, IReadOnlyList<Cell> After)
{
    public void Print(Terminal terminal)
    {
        terminal.WriteLine(Title, new Style(decoration: Decoration.Bold));
        Print(terminal, Before);
        terminal.Write(new Rows(Sheet.ToTables(terminal.Width)));
        Print(terminal, After);
    }

    private static void Print(Terminal terminal, IReadOnlyList<Cell> lines)
    {
        foreach (var line in lines)
        {
            terminal.WriteLine(line.Text, Sheet.StyleOf(line.IsGood));
        }
    }
}
