using Microsoft.Extensions.Time.Testing;
using Waitwise.Cli.Power;
using Waitwise.Power.Cpufreq;
using Waitwise.Tests.Power;

namespace Waitwise.Cli.Tests.Power;

public class CalibrationTests
{
    private static readonly PowerLevel[] Candidates = [new("1000MHz", 1, 0) { Megahertz = 1000 }, new("2000MHz", 1, 0) { Megahertz = 2000 }];

    [Fact]
    public void Speed_comes_from_the_load_and_watts_are_the_meter_shared_among_the_workers()
    {
        var result = Calibrate(new Processor(hasCounter: true));

        Assert.Equal([(0.75, (10 + (2 * 4)) / 2.0), (1, (10 + (2 * 16)) / 2.0)], result.Levels.Select(level => (level.Speed, level.Watts)));
        Assert.Equal((5, true), (result.IdleWatts, result.IsMeasured));
    }

    [Fact]
    public void A_meter_that_stands_still_gives_way_to_an_estimate_that_says_so()
    {
        var result = Calibrate(new Processor(hasCounter: false));

        Assert.Equal([(0.75, 3), (1.0, 24.0)], result.Levels.Select(level => (level.Speed, level.Watts)));
        Assert.Equal((0, false), (result.IdleWatts, result.IsMeasured));
    }

    [Theory]
    [InlineData(3, new[] { 408.0, 1608, 2400 })]
    [InlineData(64, new[] { 408.0, 816, 1200, 1416, 1608, 1800, 2016, 2208, 2400 })]
    public void Candidates_span_the_listed_frequencies_without_repeats(int most, double[] megahertz)
    {
        using var kernel = FakeKernel.BigLittle();
        var policy = new CpuPolicy(new CpufreqTree(kernel, kernel.StateDirectory)[4]);

        Assert.Equal(megahertz, Calibration.Candidates(policy, most).Select(level => level.Megahertz.Value));
    }

    private static Calibration.Result Calibrate(Processor processor) =>
        new Calibration(processor, processor, processor.Time, processor.Run) { Workers = 2, Duration = TimeSpan.FromSeconds(2), PeakWatts = 24 }.Run(Candidates, _ => { });

    /// <summary>Idles at 10 W. At f GHz, each busy core adds 4f² watts and does 2 + f units of work a second.</summary>
    private sealed class Processor(bool hasCounter) : IPowerActuator, IEnergyMeter
    {
        private double _gigahertz;
        private double _joules;

        public FakeTimeProvider Time { get; } = new();

        public void Apply(PowerLevel level) => _gigahertz = level.Megahertz.Value / 1000;

        public double ReadJoules() => hasCounter ? _joules : 0;

        public double Run(int workers, TimeSpan duration)
        {
            Time.Advance(duration);
            _joules += (10 + (workers * 4 * _gigahertz * _gigahertz)) * duration.TotalSeconds;
            return workers * (2 + _gigahertz);
        }
    }
}
