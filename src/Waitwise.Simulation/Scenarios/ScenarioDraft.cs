using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;
using static System.FormattableString;

namespace Waitwise.Simulation.Scenarios;

/// <summary>A scenario that has not been checked yet, so that the tool's flags can still change it.</summary>
/// <param name="locate">Adds to an error where it was found.</param>
internal sealed class ScenarioDraft(Func<string, string> locate)
{
    private const long DefaultJobs = 1_000_000;

    public WaitwiseOptions Options { get; } = new();

    public List<string> Errors => Options.ReadErrors;

    /// <summary>What the reader had to assume.</summary>
    public string? Note { get; init; }

    public string? TracePath { get; set; }

    /// <summary>How to read the trace. Whatever is given to <see cref="Complete"/> wins over it.</summary>
    public TraceOptions Reading { get; } = new();

    public double? Utilization { get; set; }

    public Dictionary<string, TrafficDraft> Traffic { get; } = new(StringComparer.OrdinalIgnoreCase);

    public long? Jobs { get; set; }

    public int? Seed { get; set; }

    /// <summary>Runs once the classes are known, which for a bare trace is only after it has been read.</summary>
    public Action<WaitwiseOptions>? Adjust { get; set; }

    public Scenario Complete(TraceOptions? traceOptions, CancellationToken cancellationToken)
    {
        var generated = CheckWorkload();
        bool hasClasses = Options.Classes.Count > 0;
        if (hasClasses || Errors.Count > 0)
        {
            // Faults in the configuration are reported before a large trace is read.
            Validate(hasClasses);
        }

        var workload = generated ?? LoadTrace(traceOptions?.Copy() ?? new(), cancellationToken);
        if (!hasClasses)
        {
            // Nobody chose a capacity for these, so none may drop a job.
            foreach (string name in (workload as TraceWorkload)?.Trace.ClassNames ?? [.. Traffic.Keys])
            {
                Options.AddClass(name).Capacity = int.MaxValue;
            }

            Validate(hasClasses: true);
        }

        return new Scenario(Options, workload);
    }

    private void Validate(bool hasClasses)
    {
        if (hasClasses)
        {
            Adjust?.Invoke(Options);
        }

        if ((hasClasses ? OptionsValidator.FindErrors(Options) : Errors) is { Count: > 0 } errors)
        {
            throw new ScenarioException([.. errors.Select(locate)]);
        }
    }

    /// <summary>Returns the workload if it is a generated one.</summary>
    private Workload? CheckWorkload()
    {
        if (TracePath is not null)
        {
            Require(Traffic.Count == 0, "Workload has both Trace and Classes; it must have one of them.");
            Require(Jobs is null, "Workload:Jobs is set; it must be absent with a trace, which is run whole.");
            Require(Seed is null, "Workload:Seed is set; it must be absent with a trace, which has nothing random.");
            Require(!TracePath.Contains('\0', StringComparison.Ordinal), $"Workload:Trace is {Spelling.Quote(TracePath)}; it must be the path of a file.");
            Require(
                Utilization is null or (> 0 and <= TraceWorkload.GreatestUtilization),
                Invariant($"Workload:Utilization is {Utilization}; it must be above 0 and at most 1e6, such as 0.7."));
            return null;
        }

        Require(Traffic.Count > 0, "Workload has no jobs; it must have a Trace, or Classes that each have a Rate and a MeanSize.");
        Require(Utilization is null, "Workload:Utilization is set; it must be absent without a trace, since Rate and MeanSize fix the load.");
        Require(Jobs is not < 1, Invariant($"Workload:Jobs is {Jobs}; it must be at least 1."));
        foreach (string name in Traffic.Keys)
        {
            Require(
                Options.Classes.Count == 0 || Options.Classes.ContainsKey(name),
                $"Workload:Classes:{Spelling.Quote(name)[1..^1]} is not configured under Waitwise:Classes. "
                + Spelling.UnknownClass(name, Options.Classes.Keys));
        }

        var traffic = Traffic.Select(entry => entry.Value.Complete(entry.Key, Errors)).OfType<ClassTraffic>().ToList();
        return Errors.Count == 0 ? Workload.Generate(traffic, Jobs ?? DefaultJobs, Seed ?? 1) : null;
    }

    private TraceWorkload LoadTrace(TraceOptions options, CancellationToken cancellationToken)
    {
        options.FillFrom(Reading);
        options.KnownClasses = Options.Classes.Count > 0 ? [.. Options.Classes.Keys] : null;
        if (!File.Exists(TracePath))
        {
            throw new ScenarioException(locate($"Workload:Trace is {Spelling.Quote(TracePath)}; there is no such file. The path is relative to the scenario."));
        }

        var workload = new TraceWorkload(JobTrace.Load(TracePath, options, cancellationToken), 1);
        if (Utilization is not { } utilization)
        {
            return workload;
        }

        return workload.AtUtilization(utilization)
            ?? throw new ScenarioException(locate($"Workload:Utilization cannot be applied. {TraceWorkload.CannotScale}"));
    }

    private void Require(bool valid, string error)
    {
        if (!valid)
        {
            Errors.Add(error);
        }
    }
}
