using System.Diagnostics;
using CoreLevels;
using Waitwise;

// Levels without root: a level is how many cores a parallel job gets, and its cost is the core-seconds that it holds.
double seconds = 20;
if (args.Length > 1 || (args is [var text] && !(double.TryParse(text, out seconds) && seconds is >= 1 and <= 3600)))
{
    Console.Error.WriteLine("Usage: CoreLevels [SECONDS], the length of each trial, from 1 to 3600.");
    return 2;
}

if (Environment.ProcessorCount < 2)
{
    Console.Error.WriteLine("This example needs at least two cores.");
    return 2;
}

// The load and the targets follow the jobs' times, so that on any machine one core is a little too slow.
JobKind[] kinds = [Describe("small", new ParallelSort(40_000), patience: 1.5), Describe("large", new ParallelSort(160_000), patience: 1)];
var trial = new Trial(kinds, load: 0.8, TimeSpan.FromSeconds(seconds));
Console.WriteLine($"On one core, {string.Join(" and ", kinds.Select(kind => $"a {kind.Name} job takes {Show(kind.OnOneCore)}"))}.\n");
string waits = string.Join(" | ", kinds.Select(kind => $"Wait of {kind.Name} (target {Show(kind.TargetWait)})"));
Console.WriteLine($"| Levels | Speed | Core-seconds held | CPU seconds | {waits} |");
Console.WriteLine("|---|---|---|---|---|---|");

// Every trial runs the same jobs, so those at a fixed level measure its speed.
List<PowerLevel> levels = [];
TimeSpan? busyOnOneCore = null;
for (int cores = 1; cores <= Math.Min(8, Environment.ProcessorCount); cores *= 2)
{
    var level = new PowerLevel($"{cores}-core", Speed: 1, Watts: cores);
    levels.Add(level with { Speed = await RunAsync($"Always {level.Name}", [level]) });
}

await RunAsync("Adaptive", [.. levels]);
await RunAsync("Adaptive, with the top speed declared 30% too high", [.. levels[..^1], levels[^1] with { Speed = 1.3 * levels[^1].Speed }]);
return 0;

async Task<double> RunAsync(string name, PowerLevel[] choice)
{
    var (held, cpu, snapshot) = await trial.RunAsync(choice);
    double speed = (busyOnOneCore ??= snapshot.BusyTime) / snapshot.BusyTime;
    var waits = kinds.Select(kind => snapshot[kind.Name]).Select(got => Show(got.MeanWait) + (got.MeanWait > got.TargetWait ? " missed" : ""));
    Console.WriteLine($"| {name} | {speed:0.00} | {held:0.0} | {cpu:0.0} | {string.Join(" | ", waits)} |");
    return speed;
}

static JobKind Describe(string name, ParallelSort job, double patience)
{
    var median = Enumerable.Range(0, 61).Select(_ =>
    {
        long start = Stopwatch.GetTimestamp();
        job.Run(cores: 1);
        return Stopwatch.GetElapsedTime(start);
    }).Order().ElementAt(30);
    return new JobKind(name, job, median, patience * median);
}

static string Show(TimeSpan time) => $"{time.TotalMilliseconds:0.00} ms";
