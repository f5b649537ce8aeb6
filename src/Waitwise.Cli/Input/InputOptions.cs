using System.CommandLine;
using Waitwise.Configuration;
using Waitwise.Simulation.Scenarios;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Cli.Input;

/// <summary>What every command that runs a workload takes: scenario files or bare traces, and the flags that change them.</summary>
internal sealed class InputOptions
{
    private readonly Argument<string[]> _files = new("file") { Description = "A scenario (.json), or a log of jobs: a table, JSON or text, gzipped or not." };
    private readonly Option<string> _config = new("--config")
    {
        HelpName = "FILE",
        Description = "An appsettings file whose Waitwise section goes with a trace or with --rate and --size.",
    };
    private readonly ConfigurationFlags _configuration = new();
    private readonly WorkloadFlags _workload = new();
    private readonly TraceFlags _trace = new();
    private readonly Terminal _terminal;

    public InputOptions(Command command, Terminal terminal, bool manyFiles = false, bool takesPolicy = true)
    {
        _terminal = terminal;
        _files.Arity = ArgumentArity.ZeroOrMore;
        _files.Validators.Add(result =>
        {
            // The parser takes whatever it does not know for a file.
            if (result.Tokens.FirstOrDefault(token => token.Value.StartsWith('-') && !File.Exists(token.Value)) is { } unknown)
            {
                string? nearest = Spelling.Nearest(unknown.Value.Split('=')[0], command.Options.Select(o => o.Name));
                result.AddError($"{Spelling.Quote(unknown.Value)} is not a flag of this command{(nearest is null ? "." : $"; did you mean {nearest}?")}");
            }
            else if (!manyFiles && result.Tokens.Count > 1)
            {
                string advice = result.Tokens.Any(token => ScenarioOrTrace.HasJsonName(token.Value))
                    ? $"A configuration that goes with a trace needs {_config.Name} before it."
                    : "Repeat a flag before each of its values, and write each without spaces, as in --target preview=50ms.";
                result.AddError($"This command takes one file, but {Spelling.Quote(result.Tokens[1].Value)} is a second. {advice}");
            }
        });
        command.Arguments.Add(_files);
        foreach (var option in _configuration.Options(takesPolicy).Append(_config).Concat(_workload.All).Concat(_trace.All))
        {
            command.Options.Add(option);
        }
    }

    /// <summary>The files, or one null for a workload that flags alone describe.</summary>
    public IReadOnlyList<string?> Files(ParseResult parsed)
    {
        if (parsed.GetValue(_files) is { Length: > 0 } files)
        {
            return files;
        }

        if (_workload.DescribesTraffic(parsed) || parsed.GetValue(_config) is not null)
        {
            return [null];
        }

        throw new InputException("Name a scenario or a trace file, or describe the jobs with --rate and --size.");
    }

    public LoadedInput Load(ParseResult parsed, CancellationToken cancellationToken) => Load(parsed, Files(parsed)[0], cancellationToken);

    public LoadedInput Load(ParseResult parsed, string? file, CancellationToken cancellationToken)
    {
        string? config = parsed.GetValue(_config);
        RequireFile(file);
        RequireFile(config);
        bool isScenario = file is not null && ScenarioOrTrace.IsScenario(file, _trace.AreGiven(parsed));
        if (isScenario && config is not null)
        {
            throw new InputException($"{_config.Name} goes with a trace, but {Spelling.Quote(file)} is a scenario, which holds its own configuration.");
        }

        string? json = isScenario ? file : config;
        var draft = json is null ? new ScenarioDraft(error => error) : ScenarioReader.Read(json);
        if (file is not null && !isScenario)
        {
            draft.TracePath = file;
            draft.Utilization = null;
            draft.Jobs = null;
            draft.Seed = null;
            draft.Traffic.Clear();
        }

        _workload.Apply(parsed, draft, isOnlySource: file is null);
        draft.Adjust = _configuration.Read(parsed);
        var traceOptions = _trace.Read(parsed);
        var scenario = _terminal.WithProgress("Reading", _ => draft.Complete(traceOptions, cancellationToken));
        var trace = scenario.Workload as TraceWorkload;
        var traceNotes = draft.Utilization is null ? trace?.Trace.Notes : trace?.Trace.NotesWhenScaled;
        string[] notes = [.. (traceNotes ?? []).Prepend(draft.Note).Append(trace?.DescribeRounding()).OfType<string>()];
        foreach (string note in notes)
        {
            _terminal.Note(note);
        }

        string?[] sources = [file, config, draft.TracePath];
        return new LoadedInput(Path.GetFileName(file ?? config) ?? "Generated jobs", scenario, [.. sources.OfType<string>()]) { Notes = notes };
    }

    private static void RequireFile(string? path)
    {
        if (path is not null && !File.Exists(path))
        {
            throw new InputException(
                $"{Spelling.Quote(path)} {(Directory.Exists(path) ? "is a folder; name a file in it" : "does not exist; check the path")}.");
        }
    }
}
