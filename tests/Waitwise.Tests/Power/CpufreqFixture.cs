using Microsoft.Extensions.Logging.Testing;
using Waitwise.Power;
using Waitwise.Power.Cpufreq;

namespace Waitwise.Tests.Power;

/// <summary>Opens actuators on a fake kernel, and closes them before the kernel goes.</summary>
internal sealed class CpufreqFixture(FakeKernel kernel) : IDisposable
{
    public static readonly PowerLevel Slow = new("slow", 0.5, 1);
    public static readonly PowerLevel Most = new("most", 0.75, 2);
    public static readonly PowerLevel Full = new("full", 1, 4);

    private readonly List<CpufreqActuator> _opened = [];

    public FakeKernel Kernel => kernel;

    public FakeLogger Log { get; } = new();

    public CpufreqTree Tree => new(kernel, kernel.StateDirectory);

    public IEnumerable<int> EventIds => Log.Collector.GetSnapshot().Select(record => record.Id.Id);

    /// <summary>Opens an actuator and puts the last level into force, as a first job would.</summary>
    public CpufreqActuator Open(string policies = "all", PowerLevel[]? levels = null, string? stateDirectory = null)
    {
        var actuator = OpenIdle(policies, levels, stateDirectory);
        actuator.Apply(levels?[^1] ?? Full);
        return actuator;
    }

    public CpufreqActuator OpenIdle(string policies = "all", PowerLevel[]? levels = null, string? stateDirectory = null)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");
        var actuator = new CpufreqActuator(new CpufreqTree(kernel, stateDirectory ?? kernel.StateDirectory), kernel.Time, Log, hostStopsOnSignals: true);
        _opened.Add(actuator);
        actuator.Open(policies, levels ?? [Slow, Most, Full]);
        return actuator;
    }

    public string Refusal(string policies = "all", PowerLevel[]? levels = null, string? stateDirectory = null)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");
        return Assert.Throws<PowerControlException>(() => Open(policies, levels, stateDirectory)).Message;
    }

    public void Dispose()
    {
        _opened.ForEach(actuator => actuator.Dispose());
        kernel.Dispose();
    }
}
