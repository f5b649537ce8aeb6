using System.Diagnostics;
using System.Numerics;
using CoreLevels;
using Waitwise;

// Levels without root: a level is how many cores a parallel job gets, and its cost is the core-seconds that it holds.
double seconds = 20;
if (args.Length > 1 || (args is [var text] && !(double.TryParse(text, out seconds) && seconds is > 0 and <= 3600)))
{
    Console.Error.WriteLine("Usage: CoreLevels [SECONDS], the length of each of the four trials, up to 3600.");
    return 2;
}

if (Environment.ProcessorCount < 2)
{
    Console.Error.WriteLine("This example needs at least two cores.");
    return 2;
}

ParallelSort small = new(40_000), large = new(160_000);
int[] coreCounts = [.. Enumerable.Range(0, Math.Min(3, BitOperations.Log2((uint)Environment.ProcessorCount)) + 1).Select(power => 1 << power)];
var (smallTimes, largeTimes) = (MedianTimes(small), MedianTimes(large));
PowerLevel[] levels =
[
    .. coreCounts.Select((cores, i) => new PowerLevel($"{cores}-core", Speed: 2 / ((smallTimes[i] / smallTimes[0]) + (largeTimes[i] / largeTimes[0])), Watts: cores)),
];

Console.WriteLine("| Level | Small job | Large job | Speed | Cost of the same work |\n|---|---|---|---|---|");
foreach (var (i, level) in levels.Index())
{
    Console.WriteLine($"| {level.Name} | {Show(smallTimes[i])} | {Show(largeTimes[i])} | {level.Speed:0.00} | {level.Watts / level.Speed:0.00} |");
}

// The load and the targets follow the measured times, so that on any machine one core is too slow and all of them are more than enough.
JobKind[] kinds = [new("small", small, smallTimes[0], 2 * smallTimes[0]), new("large", large, largeTimes[0], 1.25 * largeTimes[0])];
var trial = new Trial(kinds, load: 0.8, TimeSpan.FromSeconds(seconds));
(string Name, PowerLevel[] Levels)[] contenders =
[
    ($"Always {levels[^1].Name}", [levels[^1]]),
    ($"Always {levels[0].Name}", [levels[0]]),
    ("Adaptive", levels),
    ("Adaptive, told that speed equals cores", [.. levels.Select(level => level with { Speed = level.Watts })]),
];

Console.WriteLine($"\n| Levels | Core-seconds held | CPU seconds | {string.Join(" | ", kinds.Select(kind => $"Wait of {kind.Name} (target {Show(kind.TargetWait)})"))} |\n|---|---|---|---|---|");
double? topCost = null;
foreach (var (name, choice) in contenders)
{
    var (cost, cpu, snapshot) = await trial.RunAsync(choice);
    var waits = kinds.Select(kind => snapshot[kind.Name]).Select(got => Show(got.MeanWait) + (got.MeanWait > got.TargetWait ? " missed" : ""));
    Console.WriteLine($"| {name} | {cost:0.0}{(topCost is null ? "" : $" ({1 - (cost / topCost):0%} less)")} | {cpu:0.0} | {string.Join(" | ", waits)} |");
    topCost ??= cost;
}

return 0;

static string Show(TimeSpan time) => $"{time.TotalMilliseconds:0.00} ms";

// The levels take turns, so that a slow spell of the machine falls on all of them.
TimeSpan[] MedianTimes(ParallelSort job)
{
    var rounds = Enumerable.Range(0, 61).Select(_ => Array.ConvertAll(coreCounts, cores =>
    {
        long start = Stopwatch.GetTimestamp();
        job.Run(cores);
        return Stopwatch.GetElapsedTime(start);
    })).ToList();
    return [.. coreCounts.Select((_, i) => rounds.Select(round => round[i]).Order().ElementAt(rounds.Count / 2))];
}
