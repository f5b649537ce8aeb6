using Waitwise.Policies;

namespace Waitwise.Experiments.Savings;

/// <summary>
/// The rule of Linux's schedutil, for one worker: the slowest level whose speed is at least 1.25 times the utilization.
/// It serves the tightest target first. Like every policy here it decides as a job starts, where the kernel also decides during one.
/// </summary>
internal sealed class UtilizationGovernor : ISchedulingPolicy
{
    private const double Headroom = 1.25;

    // That of the kernel's load tracking.
    private const double HalfLife = 0.032;

    private double _utilization;
    private double _now;
    private double _busyTime;

    public void StartFrame(QueueState state, FramePlan plan)
    {
        // Since the last decision one job has run, and then the worker may have been idle.
        double busy = state.BusyTime - _busyTime;
        double idle = state.Now - _now - busy;
        _utilization = double.Lerp(state.Levels[state.Level].Speed, _utilization, Decay(busy)) * Decay(idle);
        (_now, _busyTime) = (state.Now, state.BusyTime);

        plan.Level = Math.Min(state.Levels.Count(level => level.Speed < Headroom * _utilization), state.Levels.Length - 1);
        plan.ValidFor = 0;
    }

    private static double Decay(double seconds) => Math.Pow(0.5, seconds / HalfLife);
}
