using Spectre.Console;
using Waitwise.Cli.Input;

namespace Waitwise.Cli.Output;

/// <summary>A command's answer for a person: a table, with sentences before and after it.</summary>
internal sealed record Summary(LoadedInput Input, IReadOnlyList<Cell> Before, Sheet Sheet, IReadOnlyList<Cell> After)
{
    /// <summary>Reasons not to rely on the answer. Every form of output has them.</summary>
    public IReadOnlyList<string> Cautions { get; init; } = [];

    public void Print(Terminal terminal)
    {
        terminal.WriteLine(Input.Title, new Style(decoration: Decoration.Bold));
        Print(terminal, Before);
        foreach (string caution in Cautions)
        {
            terminal.WriteLine(caution, new Style(Color.Yellow));
        }

        terminal.Write(new Rows(Sheet.ToTables(terminal.Width)));
        Print(terminal, After);
    }

    /// <summary>For when standard output is meant for a program.</summary>
    public void NoteCautions(Terminal terminal)
    {
        foreach (string caution in Cautions)
        {
            terminal.Note(caution);
        }
    }

    private static void Print(Terminal terminal, IReadOnlyList<Cell> lines)
    {
        foreach (var line in lines)
        {
            terminal.WriteLine(line.Text, Sheet.StyleOf(line.IsGood));
        }
    }
}
