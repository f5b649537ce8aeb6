using System.CommandLine;
using System.Text.Json.Nodes;
using Waitwise.Cli.Input;
using Waitwise.Cli.Reports;

namespace Waitwise.Cli.Output;

/// <summary>The forms that a command's answer can take: a table or JSON, and a report beside either.</summary>
internal sealed class OutputOptions
{
    private readonly Option<bool> _json = new("--json") { Description = "Print one line of JSON, in seconds and watts, in place of the table." };
    private readonly Option<string> _report = new("--report") { HelpName = "FILE.html", Description = "Also write a self-contained page of plots." };
    private readonly Terminal _terminal;

    public OutputOptions(Command command, Terminal terminal, bool offersReport = true)
    {
        _terminal = terminal;
        command.Options.Add(_json);
        if (offersReport)
        {
            command.Options.Add(_report);
        }
    }

    public bool WantsJson(ParseResult parsed) => parsed.GetValue(_json);

    public bool WantsReport(ParseResult parsed) => parsed.GetValue(_report) is not null;

    public OutputFile? OpenReport(ParseResult parsed, LoadedInput input) => OutputFile.Create(_report.Name, parsed.GetValue(_report), input);

    public void Print(ParseResult parsed, Summary summary, JsonObject json)
    {
        if (WantsJson(parsed))
        {
            summary.NoteCautions(_terminal);
            json["cautions"] = new JsonArray([.. summary.Cautions.Select(caution => JsonValue.Create(caution))]);
            JsonLine.Write(_terminal, json);
        }
        else
        {
            summary.Print(_terminal);
        }
    }

    public void WriteReport(OutputFile? report, Summary summary, Func<ReportPlots> plot)
    {
        if (report is not null)
        {
            ReportPage.Write(report.Writer, summary, _terminal.WithProgress("Plotting", _ => plot().Sections()));
            report.Commit();
        }
    }
}
