using System.Diagnostics;

namespace SlowService;

/// <summary>How long each interactive call took, waiting included, and how long the whole batch took.</summary>
internal sealed record Outcome(TimeSpan[] Interactive, TimeSpan Batch, int Refused)
{
    /// <summary>In milliseconds.</summary>
    public double Percentile(int percent) =>
        Interactive.Order().ElementAt((int)Math.Ceiling(Interactive.Length * percent / 100.0) - 1).TotalMilliseconds;
}

/// <summary>A batch that arrives all at once, and interactive calls that keep coming while it is worked off.</summary>
internal sealed record Traffic(int BatchCalls, int InteractiveCalls, TimeSpan InteractiveGap)
{
    public const string Interactive = "interactive";
    public const string Batch = "batch";

    /// <param name="call">Makes one call of a class, and gives false if the service refused it.</param>
    public async Task<Outcome> RunAsync(Func<string, Task<bool>> call)
    {
        int refused = 0;
        var batch = Task.WhenAll(Enumerable.Range(0, BatchCalls).Select(_ => TimeAsync(Batch)));
        var interactive = await Task.WhenAll(Enumerable.Range(1, InteractiveCalls).Select(async number =>
        {
            await Task.Delay(number * InteractiveGap);
            return await TimeAsync(Interactive);
        }));
        return new Outcome(interactive, (await batch).Max(), refused);

        async Task<TimeSpan> TimeAsync(string className)
        {
            long start = Stopwatch.GetTimestamp();
            if (!await call(className))
            {
                Interlocked.Increment(ref refused);
            }

            return Stopwatch.GetElapsedTime(start);
        }
    }
}
