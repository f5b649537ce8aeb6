using BenchmarkDotNet.Columns;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using Perfolizer.Horology;
using Waitwise.Benchmarks;

switch (args)
{
    case ["latency"]:
        await IdleLatency.RunAsync();
        return 0;
    case ["memory"]:
        await BurstMemory.RunAsync();
        await BurstMemory.RunWithKeysAsync();
        return 0;
    case ["ratios"]:
        Marks.Alternate();
        return 0;
    case ["soak"]:
        return await Soak.RunAsync();
}

// Handing work between two cores is noisy, and differs from one process to the next, so each case runs in several.
// With both cores busy, the runtime takes over a second to compile its final code, hence the long warm-up.
var job = Job.Default.WithIterationTime(TimeInterval.FromMilliseconds(100)).WithLaunchCount(5).WithWarmupCount(25).WithIterationCount(10).AsDefault();
if (args is ["marks", .. var rest])
{
    job = job.WithLaunchCount(2).WithWarmupCount(20).AsDefault();
    args = ["--anyCategories", Marks.Category, .. rest.Length == 0 ? ["--filter", "*"] : rest];
}

var config = DefaultConfig.Instance.AddJob(job).AddDiagnoser(MemoryDiagnoser.Default).AddColumn(StatisticColumn.Median)
    .HideColumns("Gen0", "Gen1", "Gen2").WithArtifactsPath("artifacts/benchmarks").WithBuildTimeout(TimeSpan.FromMinutes(10));
var summaries = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(args, config);
return summaries.Any(summary => summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success)) ? 1 : 0;
