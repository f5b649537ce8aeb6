using Microsoft.Extensions.Hosting;
using Waitwise.Simulation;

namespace Waitwise.Docs.Tests.Samples;

/// <summary>The samples in traces.md.</summary>
internal static class Traces
{
    public static void Record(IHostApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"))
            .RecordTrace("traces/jobs.csv", maxBytes: 50_000_000);
    }

    public static SimulationResult Load(WaitwiseOptions options)
    {
        var trace = JobTrace.Load("jobs.csv.gz", new TraceOptions { SizeColumn = "elapsed", SizeUnit = TraceUnit.Milliseconds });
        var result = Simulator.Run(options, Workload.FromTrace(trace));
        return result;
    }
}
