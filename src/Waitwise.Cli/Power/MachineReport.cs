using Waitwise.Power;
using Waitwise.Power.Cpufreq;
using Waitwise.Power.Metering;

namespace Waitwise.Cli.Power;

/// <summary>What a machine offers, and what stands in the way. Making one writes nothing.</summary>
internal sealed class MachineReport
{
    public MachineReport(CpufreqTree tree)
    {
        CpufreqProblem = ProblemOf(() => Policies = Array.ConvertAll(tree.List(), Inspect));
        RaplProblem = ProblemOf(() =>
        {
            Zones = RaplZone.Discover(tree.Sysfs);
            new RaplMeter(tree.Sysfs, TimeProvider.System).DemandMovement();
        });
    }

    public PolicyReport[] Policies { get; private set; } = [];

    public string? CpufreqProblem { get; }

    public RaplZone[] Zones { get; private set; } = [];

    public string? RaplProblem { get; }

    private static PolicyReport Inspect(PolicyFiles files)
    {
        CpuPolicy? policy = null;
        string? problem = ProblemOf(() =>
        {
            policy = new CpuPolicy(files);
            if (SavedSettings.Load(files) is { } saved)
            {
                using var held = PolicyLock.TryTake(files);
                throw new PowerControlException(held is null
                    ? $"Process {saved.ProcessId} drives it."
                    : $"Process {saved.ProcessId} ended and left it changed. Run 'waitwise power restore'.");
            }

            policy.DemandWritable();
            if (policy.IsAutonomous)
            {
                throw new PowerControlException(policy.AutonomyAdvice);
            }
        });
        return new PolicyReport(files.Number, policy, problem);
    }

    private static string? ProblemOf(Action attempt)
    {
        try
        {
            attempt();
            return null;
        }
        catch (PowerControlException exception)
        {
            return exception.Message;
        }
    }

    /// <summary>The policy is null if it could not be read, and the problem is null if it is ready to be driven.</summary>
    internal sealed record PolicyReport(int Number, CpuPolicy? Policy, string? Problem);
}
