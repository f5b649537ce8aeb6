using System.Diagnostics;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>Submit to start on an idle queue, as percentiles, and the processor time that idling takes. BenchmarkDotNet measures neither.</summary>
internal static class IdleLatency
{
    private const int Samples = 8000;
    private const int WarmUp = 1000;

    private static long _startedAt;

    public static async Task RunAsync()
    {
        using var channel = ChannelContender.Fifo();
        using (var waitwise = new WaitwiseContender())
        {
            var (plain, ours) = (new double[Samples], new double[Samples]);
            using var countdown = new Countdown();

            // Taking turns exposes both to the same noise.
            for (int i = -WarmUp; i < Samples; i++)
            {
                plain[Math.Max(i, 0)] = Sample(channel, countdown, i & 3);
                ours[Math.Max(i, 0)] = Sample(waitwise, countdown, i & 3);
            }

            Array.Sort(plain);
            Array.Sort(ours);
            foreach (int percent in (int[])[50, 99])
            {
                var (a, b) = (plain[Samples * percent / 100], ours[Samples * percent / 100]);
                Console.WriteLine($"p{percent}: channel {a:0.0} us, Waitwise {b:0.0} us, ratio {b / a:0.00}");
            }

            Console.WriteLine($"Processor time in 5 idle seconds with the dispatcher: {await IdleMillisecondsAsync():0.0} ms");
        }

        Console.WriteLine($"Processor time in 5 idle seconds without it: {await IdleMillisecondsAsync():0.0} ms");
    }

    private static double Sample(IContender contender, Countdown countdown, int jobClass)
    {
        // Long enough for the thread pool to stop spinning and go to sleep.
        Thread.Sleep(1);
        countdown.Reset(1);
        long submittedAt = Stopwatch.GetTimestamp();
        contender.Submit(jobClass, countdown, static (state, token) =>
        {
            _startedAt = Stopwatch.GetTimestamp();
            return Countdown.Job(state, token);
        });
        countdown.Wait();
        return (_startedAt - submittedAt) * 1e6 / Stopwatch.Frequency;
    }

    private static async Task<double> IdleMillisecondsAsync()
    {
        await Task.Delay(TimeSpan.FromSeconds(3));
        var before = Environment.CpuUsage.TotalTime;
        Thread.Sleep(TimeSpan.FromSeconds(5));
        return (Environment.CpuUsage.TotalTime - before).TotalMilliseconds;
    }
}
