using BenchmarkDotNet.Attributes;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>What more classes, power levels, percentile targets and a listener add to the cost of a job.</summary>
public class Scaling : IDisposable
{
    internal const int Jobs = 100_000;

    private readonly Countdown _countdown = new();
    private WaitwiseContender _waitwise = null!;
    private MeterProvider? _metrics;

    [GlobalSetup(Target = nameof(With2Classes))]
    public void Start2Classes() => _waitwise = new(2);

    [GlobalSetup(Target = nameof(With8Classes))]
    public void Start8Classes() => _waitwise = new(8);

    [GlobalSetup(Target = nameof(With64Classes))]
    public void Start64Classes() => _waitwise = new(64);

    [GlobalSetup(Target = nameof(WithPowerLevels))]
    public void StartPowerLevels() => _waitwise = new(2, options =>
        PowerLevel.FromRateFunction(Math.Cbrt, 0.125, 1, 7).ToList().ForEach(options.Power.Levels.Add));

    [GlobalSetup(Target = nameof(WithPercentileTargets))]
    public void StartPercentileTargets() => _waitwise = new(2, options => options.Classes.Values.ToList().ForEach(jobClass => jobClass.TargetPercentile = 95));

    [GlobalSetup(Target = nameof(WithOpenTelemetryMetrics))]
    public void StartMetrics()
    {
        _metrics = Sdk.CreateMeterProviderBuilder().AddMeter("Waitwise").AddReader(new BaseExportingMetricReader(new NoExport())).Build();
        _waitwise = new(2);
    }

    [Benchmark(OperationsPerInvoke = Jobs, Baseline = true), BenchmarkCategory(Marks.Category)]
    public void With2Classes() => Run();

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void With8Classes() => Run();

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void With64Classes() => Run();

    [Benchmark(OperationsPerInvoke = Jobs)]
    public void WithPowerLevels() => Run();

    [Benchmark(OperationsPerInvoke = Jobs), BenchmarkCategory(Marks.Category)]
    public void WithPercentileTargets() => Run();

    [Benchmark(OperationsPerInvoke = Jobs), BenchmarkCategory(Marks.Category)]
    public void WithOpenTelemetryMetrics() => Run();

    [GlobalCleanup]
    public void Dispose()
    {
        _metrics?.Dispose();
        _waitwise.Dispose();
        _countdown.Dispose();
        GC.SuppressFinalize(this);
    }

    internal void Run() => _countdown.Run(_waitwise, Jobs, _waitwise.Names.Length);

    private sealed class NoExport : BaseExporter<Metric>
    {
        public override ExportResult Export(in Batch<Metric> batch) => ExportResult.Success;
    }
}
