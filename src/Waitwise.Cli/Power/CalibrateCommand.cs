using System.CommandLine;
using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using Waitwise.Cli.Input;
using Waitwise.Configuration;
using Waitwise.Power;
using Waitwise.Power.Cpufreq;
using Waitwise.Power.Metering;

namespace Waitwise.Cli.Power;

internal sealed class CalibrateCommand : MachineCommand
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true };

    // A busy server wraps its smallest RAPL counter in a few minutes.
    private static readonly TimeSpan LongestDuration = TimeSpan.FromMinutes(1);

    private readonly Option<string> _policies = new("--policies")
    {
        HelpName = "LIST",
        Description = $"The CPU policies to drive: {PolicySelection.Forms}.",
        Required = true,
    };

    private readonly Option<string> _workers = Flag("--workers", "N", "How many workers the dispatcher will have.", "1");
    private readonly Option<string> _levels = Flag("--levels", "N", "The most levels to measure.", "8");
    private readonly Option<string> _duration = Flag("--duration", "TIME", "How long to measure each level.", "2s");
    private readonly Option<string> _peakWatts = Flag("--peak-watts", "WATTS", "Without RAPL, what a worker draws at the fastest level.", "1");
    private readonly Terminal _terminal;

    public CalibrateCommand(Terminal terminal)
        : base("calibrate", "Measure speed and watts at each frequency, and print a Power section. It slows the CPUs meanwhile, and wants a quiet machine.")
    {
        _terminal = terminal;
        Array.ForEach([_policies, _workers, _levels, _duration, _peakWatts], (Option<string> option) => Options.Add(option));
    }

    protected override int Run(ParseResult parsed, CpufreqTree tree, CancellationToken cancellationToken)
    {
        string selection = parsed.GetRequiredValue(_policies);
        int workers = (int)FlagValues.Whole(_workers.Name, parsed.GetRequiredValue(_workers), 1, Limits.Workers);
        int most = (int)FlagValues.Whole(_levels.Name, parsed.GetRequiredValue(_levels), 2, Limits.Levels);
        double peakWatts = FlagValues.Number(_peakWatts.Name, parsed.GetRequiredValue(_peakWatts));
        var duration = FlagValues.Time(_duration.Name, parsed.GetRequiredValue(_duration));
        if (duration > LongestDuration)
        {
            throw FlagValues.Wrong(_duration.Name, parsed.GetRequiredValue(_duration), "at most 1m");
        }

        Calibration.Result result;
        var actuator = new CpufreqActuator(tree, TimeProvider.System, NullLogger.Instance, hostStopsOnSignals: false);
        try
        {
            PowerLevel[] candidates = [];
            long[] cpus = [];
            RaplMeter? meter = null;
            actuator.Open(selection, policies =>
            {
                // Whatever can refuse or take time comes before the machine is slowed.
                cpus = ChooseCpus(policies, workers);
                meter = OpenMeter(tree.Sysfs);
                return candidates = Calibration.Candidates(FrequencyMap.Fastest(policies), most);
            });
            var calibration = new Calibration(actuator, meter, TimeProvider.System, (busy, time) => BusyLoop.Run(cpus[..busy], time, cancellationToken))
            {
                Workers = workers,
                Duration = duration,
                PeakWatts = peakWatts,
            };
            result = _terminal.WithProgress($"Measuring {candidates.Length} levels", report => calibration.Run(candidates, report));
        }
        finally
        {
            actuator.Dispose();
            if (actuator.RestoreFailure is { } failure)
            {
                _terminal.Fail($"The CPU settings are not restored. {failure.Message} Then run 'waitwise power restore'.");
            }
        }

        Advise(result);
        _terminal.Out.WriteLine(Describe(result, workers, selection, tree).ToJsonString(Indented));
        return actuator.RestoreFailure is null ? ExitCode.Success : ExitCode.BadInput;
    }

    private static JsonObject Describe(Calibration.Result result, int workers, string selection, CpufreqTree tree)
    {
        var cpufreq = new JsonObject { ["Policies"] = selection };
        var power = new JsonObject
        {
            ["Levels"] = new JsonArray([.. result.Levels.Select(Describe)]),
            ["IdleWatts"] = result.IdleWatts,
            ["Cpufreq"] = cpufreq,
        };
        if (tree.StateDirectory != MachineSettings.DefaultStateDirectory)
        {
            cpufreq["StateDirectory"] = tree.StateDirectory;
        }

        if (tree.Sysfs.Root != MachineSettings.DefaultSysfsRoot)
        {
            power["SysfsRoot"] = tree.Sysfs.Root;
        }

        // Estimated watts and a meter's joules must not end up in one budget.
        if (!result.IsMeasured)
        {
            power["UseRapl"] = false;
        }

        return new JsonObject { ["Waitwise"] = new JsonObject { ["Workers"] = workers, ["Power"] = power } };
    }

    private static JsonObject Describe(PowerLevel level) =>
        new() { ["Name"] = level.Name, ["Megahertz"] = level.Megahertz, ["Speed"] = level.Speed, ["Watts"] = level.Watts };

    private long[] ChooseCpus(CpuPolicy[] policies, int workers)
    {
        int online = policies.Sum(policy => policy.OnlineCpus.Length);
        if (workers > online)
        {
            throw FlagValues.Wrong(_workers.Name, $"{workers}", $"at most the {online} CPUs that these policies have online");
        }

        var (cpus, cores) = CpuChoice.Make(policies, workers, BusyLoop.MayRunOn);
        string sharing = cores < workers ? " There are not enough cores for one each, so some share a core." : "";
        _terminal.Note($"Measuring on CPU {string.Join(", ", cpus)}.{sharing}");
        if (Array.Find(policies, policy => policy.IsAutonomous) is { } autonomous)
        {
            _terminal.Note($"CPU policy {autonomous.Files.Number} may not follow the levels. {autonomous.AutonomyAdvice}");
        }

        return cpus;
    }

    private RaplMeter? OpenMeter(Sysfs sysfs)
    {
        try
        {
            var meter = new RaplMeter(sysfs, TimeProvider.System);
            meter.DemandMovement();
            return meter;
        }
        catch (PowerControlException exception)
        {
            _terminal.Note(exception.Message);
            return null;
        }
    }

    private void Advise(Calibration.Result result)
    {
        if (!result.IsMeasured)
        {
            _terminal.Note(
                $"No meter gave readings, so Watts are estimates: {_peakWatts.Name} times the cube of the relative frequency. "
                + "Replace them if you can measure.");
        }

        var slowest = result.Levels[0];
        var fastest = result.Levels[^1];
        if (1 - slowest.Speed < (1 - (slowest.Megahertz / fastest.Megahertz)) / 2)
        {
            _terminal.Note(
                $"{slowest.Name} ran at {slowest.Speed} of the speed of {fastest.Name}, so the frequency is not following. "
                + "A hyperthread sibling in another policy, or the firmware, may overrule it.");
        }
    }
}
