using System.CommandLine;
using System.Runtime.InteropServices;
using Waitwise;

namespace FolderJobs;

/// <summary>Reads the folder, sizes the jobs, and runs the same arrivals under Waitwise, strict priority and FIFO.</summary>
internal sealed class FolderCommand(Screen screen, TextWriter error)
{
    private const int BadInput = 2;
    private const int Interrupted = 130;

    private readonly Argument<string> _folder = new("folder")
    {
        Description = "The files to work on, which are only read. The default is the .NET runtime's own folder.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> _record = new("--record")
    {
        HelpName = "FILE.csv",
        Description = "Record the Waitwise run as a trace for the waitwise tool.",
    };

    private readonly Option<double> _seconds = new("--seconds")
    {
        Description = "How long jobs arrive in each of the three runs.",
        DefaultValueFactory = _ => Plan.UsualLength.TotalSeconds,
    };

    private readonly Option<int> _seed = new("--seed") { Description = "Chooses the arrivals.", DefaultValueFactory = _ => 1 };

    public async Task<int> RunAsync(string[] args, CancellationToken cancellationToken)
    {
        var command = new RootCommand("Hashes, indexes and compresses a folder's files on one worker, under Waitwise, strict priority and FIFO.")
        {
            _folder, _record, _seconds, _seed,
        };
        command.SetAction(CompareAsync);
        _folder.Validators.Add(result =>
        {
            // The parser takes whatever it does not know for the folder.
            if (result.Tokens is [{ Value: ['-', ..] name }] && !Directory.Exists(name))
            {
                result.AddError($"'{name}' is not an option.");
            }
        });
        try
        {
            var parsed = command.Parse(args, new ParserConfiguration { ResponseFileTokenReplacer = null });
            return parsed.Errors.Count > 0
                ? Fail($"{parsed.Errors[0].Message} Try --help.", BadInput)
                : await parsed.InvokeAsync(new InvocationConfiguration { EnableDefaultExceptionHandler = false }, cancellationToken);
        }
        catch (OperationCanceledException)
        {
            return Fail("Interrupted.", Interrupted);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            return Fail(exception.Message, BadInput);
        }
    }

    // Otherwise a mistyped path would show only after the run.
    private static void RequireWritable(string trace)
    {
        string problem = $"--record needs the name of a file in a folder that you may write to, and '{trace}' is not one.";
        try
        {
            string folder = Path.GetDirectoryName(Path.GetFullPath(trace)) ?? trace;
            File.Create(Path.Combine(folder, Path.GetRandomFileName()), bufferSize: 0, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new IOException(problem, exception);
        }

        if (Directory.Exists(trace))
        {
            throw new IOException(problem);
        }
    }

    private async Task<int> CompareAsync(ParseResult parsed, CancellationToken cancellationToken)
    {
        double seconds = parsed.GetValue(_seconds);
        if (seconds is not (>= 1 and <= 3600))
        {
            return Fail("--seconds must be from 1 to 3600.", BadInput);
        }

        string? trace = parsed.GetValue(_record);
        if (trace is not null)
        {
            RequireWritable(trace);
        }

        string folder = parsed.GetValue(_folder) ?? RuntimeEnvironment.GetRuntimeDirectory();
        var files = await Task.Run(() => FolderContents.Read(folder, cancellationToken), cancellationToken);
        screen.ShowFolder(files);
        var plan = await Task.Run(() => Plan.Make(files, TimeSpan.FromSeconds(seconds), parsed.GetValue(_seed), cancellationToken), cancellationToken);
        screen.ShowPlan(plan);

        var waitwise = await TrialAsync("Run 1 of 3, Waitwise", PolicyKind.Adaptive, trace);
        var priority = await TrialAsync("Run 2 of 3, strict priority", PolicyKind.StrictPriority, null);
        var fifo = await TrialAsync("Run 3 of 3, FIFO", PolicyKind.Fifo, null);
        screen.ShowComparison(plan, waitwise, priority, fifo);
        if (waitwise.Recorder is not { } recorder)
        {
            return 0;
        }

        screen.ShowRecording(recorder);
        return recorder is { Path: not null, DroppedRows: 0 } ? 0 : Fail($"{recorder.DroppedRows} jobs could not be written to '{trace}'.", BadInput);

        Task<TrialResult> TrialAsync(string title, PolicyKind policy, string? record) =>
            screen.WatchAsync(title, plan.Length, show => Trial.RunAsync(plan, policy, record, show, cancellationToken));
    }

    private int Fail(string message, int exitCode)
    {
        error.WriteLine(Screen.Printable(message));
        return exitCode;
    }
}
