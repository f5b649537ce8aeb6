using System.Diagnostics;
using Waitwise.Benchmarks.Contenders;

namespace Waitwise.Benchmarks;

/// <summary>
/// Ten million jobs from eight producers, with leases, keys, faults, cancellations, expiries and changes of workers, counted on both sides of the API.
/// </summary>
internal sealed class Soak : IDisposable
{
    private const int Jobs = 10_000_000;
    private const int Producers = 8;
    private const int Window = 64;

    private static readonly string[] Keys = ["", .. Enumerable.Range(1, 15).Select(i => $"key{i}")];

    private readonly WaitwiseContender _waitwise;

    // What users' code saw, by outcome, and how often each job ran.
    private readonly long[] _seen = new long[Enum.GetValues<JobOutcome>().Length];
    private readonly byte[] _runs = new byte[Jobs];

    // The keys of the class that allows each one worker, and how often one had two.
    private readonly int[] _holders = new int[Keys.Length];
    private long _overCap;
    private long _accepted;
    private long _cancelledBeforeRoom;

    private Soak() => _waitwise = new WaitwiseContender(4, options =>
    {
        options.Workers = 2;
        options.Classes.Values.ToList().ForEach(jobClass => jobClass.Capacity = 500);
        options.Classes["class3"].MaxWait = TimeSpan.FromMilliseconds(2);
        options.Classes["class2"].RunTimeout = TimeSpan.FromMinutes(1);
        options.Classes["class1"].MaxWorkers = 1;
        options.Classes["class0"].MaxWorkersPerKey = 1;
        options.Classes["class0"].CapacityPerKey = 8;
        options.OnJobFailed = failure => See(failure.Outcome);
    });

    public static async Task<int> RunAsync()
    {
        using var soak = new Soak();
        return await soak.MeasureAsync() ? 0 : 1;
    }

    public void Dispose() => _waitwise.Dispose();

    private async Task<bool> MeasureAsync()
    {
        var clock = Stopwatch.StartNew();
        var heap = new List<double>();
        const int Rounds = 10, Share = Jobs / Rounds / Producers;
        for (int round = 0; round < Rounds; round++)
        {
            await Task.WhenAll(Enumerable.Range(round * Producers, Producers).Select(part => Task.Run(() => ProduceAsync(part * Share, Share))));
            heap.Add((GC.GetTotalMemory(forceFullCollection: true) - _runs.Length) / 1e6);
        }

        await _waitwise.StopAsync();
        var classes = _waitwise.Jobs.GetSnapshot().Classes;
        long accepted = classes.Sum(c => c.Accepted);
        long[] outcomes =
        [
            classes.Sum(c => c.Completed), classes.Sum(c => c.Failed), classes.Sum(c => c.Cancelled),
            classes.Sum(c => c.Expired), classes.Sum(c => c.HandedBack),
        ];

        // A caller cannot tell a job cancelled in the queue from one cancelled while it waited for room, which was never accepted.
        _cancelledBeforeRoom = _accepted - accepted;
        _seen[(int)JobOutcome.Cancelled] -= _cancelledBeforeRoom;
        int ranTwice = _runs.Count(runs => runs > 1);
        bool balances = accepted == outcomes.Sum() && outcomes.SequenceEqual(_seen) && ranTwice == 0 && _overCap == 0;
        bool isFlat = heap.Max() < heap[0] + 2;

        Console.Write($"{Jobs:N0} jobs in {clock.Elapsed.TotalSeconds:0} s: ");
        Console.WriteLine($"{accepted:N0} accepted, {_cancelledBeforeRoom:N0} cancelled while waiting for room");
        Console.WriteLine(string.Join(", ", Enum.GetValues<JobOutcome>().Select(o => $"{o} {outcomes[(int)o]:N0} (callers saw {_seen[(int)o]:N0})")));
        Console.WriteLine($"Ran twice: {ranTwice}. Ran beside a job of the same capped key: {_overCap}. The books balance: {balances}");
        Console.WriteLine($"Live heap after each million, in MB: {string.Join(" ", heap.Select(mb => $"{mb:0.0}"))}. Flat: {isFlat}");
        return balances && isFlat;
    }

    private async Task ProduceAsync(int first, int count)
    {
        var random = new Random(first);
        var window = new (Task Job, CancellationTokenSource? Source)?[Window];
        for (int id = first; id < first + count; id++)
        {
            if (id % 10_000 == 0)
            {
                _waitwise.SetWorkers(random.Next(1, 5));
            }

            // One class has a few keys with caps, one has a new key for every job, and two have none.
            int classIndex = random.Next(4);
            var job = new SoakJob(this, id, Dice: random.Next(1000), CappedKey: classIndex == 0 ? random.Next(Keys.Length) : -1);
            var jobs = _waitwise.Jobs.ForKey(classIndex switch { 0 => Keys[job.CappedKey], 3 => $"once{id}", _ => "" });
            string jobClass = _waitwise.Names[classIndex];
            int form = random.Next(5);
            if (form < 2)
            {
                await SettleAsync(window[id % Window]);
                var source = random.Next(2) == 0 ? new CancellationTokenSource() : null;
                var token = source?.Token ?? default;
                var awaited = form == 0 ? jobs.RunAsync(jobClass, _ => WorkAsync(job), token) : HoldAsync(jobs.AcquireAsync(jobClass, token), job);
                window[id % Window] = (awaited, source);
                if (random.Next(8) == 0)
                {
                    window[random.Next(Window)]?.Source?.Cancel();
                }
            }
            else if (form == 2 || !jobs.TryEnqueue(jobClass, job, static (job, _) => job.Soak.WorkAsync(job)))
            {
                await jobs.EnqueueAsync(jobClass, _ => WorkAsync(job));
            }

            Interlocked.Increment(ref _accepted);
        }

        foreach (var pending in window)
        {
            await SettleAsync(pending);
        }
    }

    private async ValueTask SettleAsync((Task Job, CancellationTokenSource? Source)? pending)
    {
        if (pending is not var (job, source))
        {
            return;
        }

        await job.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        source?.Dispose();
        if (!job.IsCompletedSuccessfully)
        {
            See(job.IsCanceled ? JobOutcome.Cancelled : job.Exception!.InnerException is JobExpiredException ? JobOutcome.Expired : JobOutcome.Failed);
        }
    }

    private async Task HoldAsync(ValueTask<JobLease> acquiring, SoakJob job)
    {
        using var lease = await acquiring;
        try
        {
            await WorkAsync(job);
        }
        catch (Exception exception)
        {
            // A lease takes any OperationCanceledException for a cancellation, and this job's own is a failure.
            var failure = new InvalidOperationException("The holder failed.", exception);
            lease.Fail(failure);
            throw failure;
        }
    }

    private async ValueTask WorkAsync(SoakJob job)
    {
        _runs[job.Id]++;
        if (job.CappedKey >= 0 && Interlocked.Increment(ref _holders[job.CappedKey]) > 1)
        {
            Interlocked.Increment(ref _overCap);
        }

        if (job.Dice % 20 == 0)
        {
            await Task.Yield();
        }

        if (job.CappedKey >= 0)
        {
            Interlocked.Decrement(ref _holders[job.CappedKey]);
        }

        if (job.Dice % 50 == 0 && JobContext.ReleaseWorker())
        {
            await Task.Yield();
        }

        if (job.Dice < 10)
        {
            throw job.Dice < 8 ? new InvalidOperationException("A fault.") : new OperationCanceledException("The job's own.");
        }

        See(JobOutcome.Completed);
    }

    private void See(JobOutcome outcome) => Interlocked.Increment(ref _seen[(int)outcome]);

    private readonly record struct SoakJob(Soak Soak, int Id, int Dice, int CappedKey);
}
