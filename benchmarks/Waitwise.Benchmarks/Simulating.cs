using BenchmarkDotNet.Attributes;
using Waitwise.Simulation;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Benchmarks;

/// <summary>The paper's two-class queue at 80% load, simulated, beside the least that any simulation of it must do.</summary>
public class Simulating
{
    private const int Jobs = 1_000_000;

    private readonly Workload _workload = Workload.Generate(
        [
            ClassTraffic.Poisson("a", 1, JobSizes.Exponential(TimeSpan.FromSeconds(0.4))),
            ClassTraffic.Poisson("b", 2, JobSizes.Exponential(TimeSpan.FromSeconds(0.2))),
        ],
        Jobs);

    /// <summary>Draws the same numbers as the simulator, and returns the mean wait in arrival order.</summary>
    [Benchmark(OperationsPerInvoke = Jobs, Baseline = true)]
    public double Lindley()
    {
        var (a, b) = (new RandomStream(1, "a\n0"), new RandomStream(1, "b\n0"));
        double nextA = a.NextExponential(), nextB = b.NextExponential() / 2, free = 0, total = 0;
        for (int i = 0; i < _workload.Jobs; i++)
        {
            bool isA = nextA <= nextB;
            double arrival = isA ? nextA : nextB;
            double size = isA ? 0.4 * a.NextExponential() : 0.2 * b.NextExponential();
            _ = isA ? nextA += a.NextExponential() : nextB += b.NextExponential() / 2;
            double wait = double.MaxNative(0, free - arrival);
            free = arrival + wait + size;
            total += wait;
        }

        return total / Jobs;
    }

    [Benchmark(OperationsPerInvoke = Jobs)]
    public SimulationResult Adaptive() => Simulate(PolicyKind.Adaptive);

    [Benchmark(OperationsPerInvoke = Jobs)]
    public SimulationResult DelayFeas() => Simulate(PolicyKind.DelayFeas);

    private SimulationResult Simulate(PolicyKind policy)
    {
        var options = new WaitwiseOptions { Policy = policy };
        options.AddClass("a", TimeSpan.FromSeconds(0.85));
        options.AddClass("b", TimeSpan.FromSeconds(1.65));
        return Simulator.Run(options, _workload);
    }
}
