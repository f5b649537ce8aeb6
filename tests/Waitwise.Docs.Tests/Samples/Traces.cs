using Waitwise.Simulation;

namespace Waitwise.Docs.Tests.Samples;

/// <summary>The sample in traces.md.</summary>
internal static class Traces
{
    public static SimulationResult Load(WaitwiseOptions options)
    {
        var trace = JobTrace.Load("jobs.csv.gz", new TraceOptions { SizeColumn = "elapsed", SizeUnit = TraceUnit.Milliseconds });
        var result = Simulator.Run(options, Workload.FromTrace(trace));
        return result;
    }
}
