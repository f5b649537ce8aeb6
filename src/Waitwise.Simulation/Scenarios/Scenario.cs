using Waitwise.Simulation.Scenarios;

namespace Waitwise.Simulation;

/// <summary>A configuration and a workload, as a scenario file gives them.</summary>
public sealed class Scenario
{
    internal Scenario(WaitwiseOptions options, Workload workload)
    {
        Options = options;
        Workload = workload;
    }

    /// <summary>The file's <c>Waitwise</c> section. It may be changed before a run.</summary>
    public WaitwiseOptions Options { get; }

    /// <summary>The file's <c>Workload</c> section.</summary>
    public Workload Workload { get; }

    /// <summary>Reads a scenario file, and the trace that it names.</summary>
    /// <param name="path">The JSON file. It may have comments, trailing commas and keys in any case.</param>
    /// <param name="traceOptions">How to read the trace.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <exception cref="ScenarioException">The scenario is wrong.</exception>
    /// <exception cref="TraceFormatException">The trace is wrong.</exception>
    /// <exception cref="IOException">A file cannot be read.</exception>
    public static Scenario Load(string path, TraceOptions? traceOptions = null, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        return ScenarioReader.Read(path).Complete(traceOptions, cancellationToken);
    }
}
