using Waitwise.Configuration;
using Waitwise.Simulation;
using Waitwise.Simulation.Planning;
using Waitwise.Theory;

namespace Waitwise.Experiments.Paper;

/// <summary>The paper's two-class M/M/1 queue: 1 and 2 jobs a second, of 0.4 s and 0.2 s.</summary>
internal sealed class PaperExperiments(int runs, int frames, TextWriter output)
{
    // A busy period serves 1 / (1 − 0.8) jobs on average.
    private const int JobsPerFrame = 5;

    private static readonly ClassTraffic[] Traffic =
        [ClassTraffic.Poisson("1", 1, JobSizes.Exponential(TimeSpan.FromSeconds(0.4))), ClassTraffic.Poisson("2", 2, JobSizes.Exponential(TimeSpan.FromSeconds(0.2)))];

    private static readonly double[] Weights = [1, 4];

    // Power is cubic in speed. With the paper's linear example, every level would use the same mean power.
    private static readonly PowerLevel[] Levels = [.. new[] { 1, 1.25, 1.5, 1.75, 2 }.Select(speed => new PowerLevel($"x{speed}", speed, 10 * Math.Pow(speed, 3)))];

    private static readonly DelayRegion Region = new(
        [.. Traffic.Select(c => c.Rate * c.Sizes.Mean.TotalSeconds)], Traffic.Sum(c => c.Rate * Math.Pow(c.Sizes.Mean.TotalSeconds, 2)), Speed: 1);

    public void DelayFeas(FileInfo? figure)
    {
        Heading("DelayFeas", "Targets", "Wait 1", "Wait 2", "Sum");
        List<(double[], double[])> points = [];
        foreach (double[] targets in (double[][])[[0.45, 2.05], [0.85, 1.65], [1.25, 1.25], [1.65, 0.85], [2.05, 0.45]])
        {
            var result = Run(PolicyKind.DelayFeas, targets);
            points.Add((targets, [result.Wait(0).Mean, result.Wait(1).Mean]));
            Row($"{targets[0]}, {targets[1]}", Show(result.Wait(0)), Show(result.Wait(1)), $"{result.Wait(0).Mean + result.Wait(1).Mean:F3}");
        }

        if (figure is not null)
        {
            File.WriteAllText(figure.FullName, PaperFigure.Draw(Region, points));
        }
    }

    public void DelayFair()
    {
        Heading("DelayFair", "V", "Wait 1", "Wait 2", "Penalty", "As published");
        (double V, string Published)[] rows = [(100, "1.611, 0.785, 2.529"), (1000, "1.809, 0.591, 2.335"), (5000, "1.879, 0.523, 2.312"), (10_000, "1.894, 0.503, 2.301")];
        foreach (var (v, published) in rows)
        {
            var result = Run(PolicyKind.DelayFair, [2, 2], v, Weights);
            Row($"{v:N0}", Show(result.Wait(0)), Show(result.Wait(1)), Show(result.Penalty), published);
        }

        var (waits, penalty) = new FrameOptimum(Region, Levels[..1], 0).LeastPenalty(Weights, double.PositiveInfinity)!.Value;
        Row("Optimum", $"{waits[0]:F3}", $"{waits[1]:F3}", $"{penalty:F3}", "1.92, 0.48, 2.304");
    }

    public void DynPower()
    {
        Heading("DynPower", "Targets", "V", "Wait 1", "Wait 2", "Watts", "Optimum");
        foreach (double[] targets in (double[][])[[0.3, 0.6], [0.8, 1]])
        {
            double? optimum = new FrameOptimum(Region, Levels, 0).LeastPower(targets);
            foreach (double v in (double[])[1, 10, 100, 1000])
            {
                var result = Run(PolicyKind.DynPower, targets, v, levels: Levels);
                Row($"{targets[0]}, {targets[1]}", $"{v:N0}", Show(result.Wait(0)), Show(result.Wait(1)), Show(result.Power), $"{optimum:F3}");
            }
        }
    }

    public void PwDelayFair()
    {
        Heading("PwDelayFair", "Budget", "V", "Wait 1", "Wait 2", "Watts", "Penalty", "Optimum");
        foreach (double budget in (double[])[10, 15])
        {
            double? optimum = new FrameOptimum(Region, Levels, 0).LeastPenalty(Weights, budget)?.Penalty;
            foreach (double v in (double[])[100, 1000, 10_000, 100_000])
            {
                var result = Run(PolicyKind.PwDelayFair, null, v, Weights, Levels, budget);
                Row($"{budget} W", $"{v:N0}", Show(result.Wait(0)), Show(result.Wait(1)), Show(result.Power), Show(result.Penalty), $"{optimum:F3}");
            }
        }
    }

    private static string Show(Estimate estimate) => $"{estimate.Mean:F3}" + (estimate.Margin is { } margin ? $" ± {margin:F3}" : "");

    private Comparison Run(PolicyKind policy, double[]? targets, double v = 1, double[]? weights = null, PowerLevel[]? levels = null, double? budget = null)
    {
        var options = new WaitwiseOptions { Policy = policy, V = v, Power = { BudgetWatts = budget } };
        Array.ForEach(levels ?? [], options.Power.Levels.Add);
        foreach (var (index, traffic) in Traffic.Index())
        {
            // The paper's policies know the traffic.
            var jobClass = options.AddClass(traffic.ClassName, targets is null ? null : TimeSpan.FromSeconds(targets[index]));
            (jobClass.ArrivalRate, jobClass.MeanSize, jobClass.SizeCv, jobClass.PenaltyWeight) = (traffic.Rate, traffic.Sizes.Mean, traffic.Sizes.Cv, weights?[index]);
        }

        return Comparison.Run([Settings.From(options)], Workload.Generate(Traffic, (long)frames * JobsPerFrame), runs, null, CancellationToken.None)[0];
    }

    private void Heading(string title, params string[] columns)
    {
        output.WriteLine($"\n## {title}\n");
        Row(columns);
        output.WriteLine($"|{string.Concat(columns.Select(_ => "---|"))}");
    }

    private void Row(params string[] cells) => output.WriteLine($"| {string.Join(" | ", cells)} |");
}
