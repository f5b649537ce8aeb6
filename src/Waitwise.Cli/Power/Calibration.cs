using Waitwise.Power;
using Waitwise.Power.Cpufreq;

namespace Waitwise.Cli.Power;

/// <summary>Runs the same load at each level, and turns its rate and the meter's readings into a table of levels.</summary>
/// <param name="actuator">Sets the frequency.</param>
/// <param name="meter">Counts the energy of the whole processor, if anything does.</param>
/// <param name="time">The clock.</param>
/// <param name="runLoad">Keeps that many workers busy for a time, and returns their work per second.</param>
internal sealed class Calibration(IPowerActuator actuator, IEnergyMeter? meter, TimeProvider time, Func<int, TimeSpan, double> runLoad)
{
    public required int Workers { get; init; }

    public required TimeSpan Duration { get; init; }

    /// <summary>What to assume of the fastest level when there is no meter.</summary>
    public double PeakWatts { get; init; } = 1;

    /// <summary>Spreads levels over a policy's frequencies, ends included. Their speed and watts are yet to be measured.</summary>
    public static PowerLevel[] Candidates(CpuPolicy policy, int most)
    {
        long[] offered = policy.Frequencies;
        return
        [
            .. Enumerable.Range(0, most).Select(step => offered[(int)Math.Round(step * (offered.Length - 1.0) / (most - 1))] / 1000.0).Distinct()
                .Select(megahertz => new PowerLevel($"{megahertz}MHz", 1, 0) { Megahertz = megahertz }),
        ];
    }

    /// <summary>Watts are for one worker, so that all the workers add up to what the meter reads, busy or idle.</summary>
    public Result Run(PowerLevel[] candidates, Action<double> progress)
    {
        var idle = meter is null ? default : Measure(candidates[0], workers: 0);
        var busy = new (double Rate, double? Watts)[candidates.Length];
        foreach (var (index, level) in candidates.Index())
        {
            busy[index] = Measure(level, Workers);
            progress((index + 1.0) / candidates.Length);
        }

        bool isMeasured = idle.Watts is not null && Array.TrueForAll(busy, point => point.Watts is not null);
        double idleWatts = isMeasured ? Round(idle.Watts!.Value) : 0;
        PowerLevel[] levels =
        [
            .. candidates.Zip(busy, (level, point) => level with
            {
                Speed = Round(point.Rate / busy[^1].Rate),
                Watts = Math.Max(idleWatts, Round(isMeasured ? point.Watts!.Value : Estimate(level, candidates[^1]))),
            }),
        ];
        return new Result(levels, idleWatts, isMeasured);
    }

    private static double Round(double value) => double.Parse($"{value:G4}", System.Globalization.CultureInfo.InvariantCulture);

    // Dynamic power goes with frequency times the square of the voltage, and voltage roughly with frequency.
    private double Estimate(PowerLevel level, PowerLevel fastest) => PeakWatts * Math.Pow(level.Megahertz!.Value / fastest.Megahertz!.Value, 3);

    private (double Rate, double? Watts) Measure(PowerLevel level, int workers)
    {
        actuator.Apply(level);
        runLoad(workers, Duration / 10);
        double? before = ReadMeter();
        long start = time.GetTimestamp();
        double rate = runLoad(workers, Duration);
        double? joules = ReadMeter() - before;
        return (rate, joules > 0 ? joules / time.GetElapsedTime(start).TotalSeconds / Workers : null);
    }

    private double? ReadMeter()
    {
        try
        {
            return meter?.ReadJoules();
        }
        catch (PowerControlException)
        {
            return null;
        }
    }

    internal sealed record Result(PowerLevel[] Levels, double IdleWatts, bool IsMeasured);
}
