using System.CommandLine;
using System.CommandLine.Parsing;
using Microsoft.Extensions.Options;
using Waitwise.Cli.Commands;
using Waitwise.Simulation;

namespace Waitwise.Cli;

/// <summary>Runs a command line, and turns whatever goes wrong into a message and an exit code.</summary>
internal static class Tool
{
    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellationToken)
    {
        var root = new Command("waitwise", "Finds which wait targets a workload can meet, and how Waitwise would run it.")
        {
            new PlanCommand(terminal),
            new CompareCommand(terminal),
            new SimulateCommand(terminal),
            new ReplayCommand(terminal),
            new Power.PowerCommand(terminal),
        };
        root.Options.Add(new System.CommandLine.Help.HelpOption());
        root.Options.Add(new VersionOption());

        // A file or a class may have a name that starts with @.
        var parsed = root.Parse(args is [] ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            string command = string.Concat(parsed.Tokens.Where(token => token.Type == TokenType.Command).Select(token => token.Value + " "));
            terminal.Fail($"{string.Join('\n', parsed.Errors.Select(error => error.Message))}\nSee 'waitwise {command}--help'.");
            return ExitCode.BadInput;
        }

        try
        {
            var invocation = new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error, EnableDefaultExceptionHandler = false };
            return await parsed.InvokeAsync(invocation, cancellationToken);
        }
        catch (OperationCanceledException)
        {
            terminal.Fail("Interrupted.");
            return ExitCode.Interrupted;
        }
        catch (Exception exception) when (exception
            is InputException or ScenarioException or TraceFormatException or OptionsValidationException
            or ArgumentException or IOException or UnauthorizedAccessException)
        {
            terminal.Fail(exception.Message);
            return ExitCode.BadInput;
        }
        catch (Exception exception)
        {
            terminal.Fail($"The tool itself failed with {exception.GetType().Name}: {exception.Message}");
            return ExitCode.InternalError;
        }
    }
}
