using Spectre.Console;
using Waitwise.Cli.Output;

namespace Waitwise.Cli.Tests;

public class SheetTests
{
    [Theory]
    [InlineData(80)]
    [InlineData(50)]
    [InlineData(40)]
    public void A_narrow_terminal_never_splits_a_name_or_a_value(int width)
    {
        var sheet = new Sheet("Policy", "archive", "index", "preview", "Met", "Power");
        sheet.Add("EarliestDeadline", "384ms ±21.2%", "67.5ms ±17.9%", "*42.1ms ±17.7%", "1 of 1", "0.4745 W ±10%");
        using var output = new StringWriter();
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(output), Ansi = AnsiSupport.No });
        console.Profile.Width = width;

        console.Write(new Rows(sheet.ToTables(width)));

        string[] lines = output.ToString().ReplaceLineEndings("\n").Split('\n');
        Assert.All(sheet.Rows[0].Select(cell => cell.Text).Concat(sheet.Headers), text => Assert.Contains(lines, line => line.Contains(text, StringComparison.Ordinal)));
        Assert.All(lines, line => Assert.InRange(line.Length, 0, width));
    }
}
