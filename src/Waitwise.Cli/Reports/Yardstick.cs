using Waitwise.Cli.Output;
using Waitwise.Configuration;
using Waitwise.Simulation;

namespace Waitwise.Cli.Reports;

/// <summary>What a class's plots show: its mean wait, or under a percentile target its share of late jobs. Less is better in both.</summary>
internal sealed class Yardstick(ClassSettings jobClass)
{
    public bool IsShare => jobClass.TargetPercentile is not null;

    public Unit Unit => IsShare ? Unit.Share : Unit.Time;

    public string Name => jobClass.Name;

    public string Title => IsShare ? $"Jobs later than {Cells.Time(jobClass.TargetWait)}" : "Mean wait";

    /// <summary>The most that meets the target, or infinity.</summary>
    public double Goal => IsShare ? jobClass.LateAllowance : jobClass.TargetWait;

    public string GoalLabel => IsShare ? $"{Format(Goal)} may pass {Cells.Time(jobClass.TargetWait)}" : $"target {Format(Goal)}";

    public double Of(SimulationResult result) => IsShare ? 1 - result[Name].WithinTarget!.Value : result[Name].MeanWait.TotalSeconds;

    public string Format(double value) => IsShare ? $"{Cells.Number(value * 100)}%" : Cells.Time(value);
}
