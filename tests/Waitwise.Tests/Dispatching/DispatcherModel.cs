using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.Tests.Dispatching;

/// <summary>A live dispatcher beside a few lists that say what it should do. Among the keys of a class, it may start the first job of any.</summary>
internal sealed class DispatcherModel : IJobObserver, IAsyncDisposable
{
    private static readonly string[] Keys = ["", "", "ann", "bob"];

    // In priority order. Classes that a reload adds are best effort and sort after "spare".
    private readonly List<ModelClass> _classes = [new("fast", 2, maxWait: 30), new("slow", 3, maxWait: 100, workersPerKey: 1) { CapacityPerKey = 2 }, new("spare", 1)];
    private readonly List<ModelJob> _running = [];
    private readonly List<ModelJob> _released = [];
    private readonly List<ModelJob> _kept = [];
    private readonly SemaphoreSlim _ended = new(0);
    private readonly CancellationTokenSource _timeout = new();
    private Task? _stopping;
    private int _workers = 1;
    private int _now;
    private int _unseenEnds;

    public DispatcherModel() => Rig = new Rig(
        options => _classes.Take(3).ToList().ForEach(jobClass => Configure(options.Classes[jobClass.Name], jobClass)),
        builder => builder.Services.AddSingleton<IJobObserver>(this));

    public Rig Rig { get; }

    public List<ModelJob> Jobs { get; } = [];

    public void JobEnded(in JobReport report) => _ended.Release();

    public void Apply(Verb verb, int a, int b)
    {
        var jobClass = _classes[a % _classes.Count];
        var job = new ModelJob(jobClass, Keys[b % Keys.Length], verb);
        var active = _running.Concat(_released).ElementAtOrDefault(b / 4 % Math.Max(1, _running.Count + _released.Count));
        switch (verb)
        {
            case Verb.Run or Verb.Acquire or Verb.Enqueue or Verb.TryEnqueue:
                Submit(job, parent: null);
                break;
            case Verb.FollowUp when active is not null:
                ExecutionContext.Run(active.Context!, _ => Submit(job, active), null);
                break;
            case Verb.TryAcquire:
                TryAcquire(job);
                break;
            case Verb.Cancel when Jobs.Count > 0:
                Cancel(Jobs[^(1 + (a % Math.Min(Jobs.Count, 6)))]);
                break;
            case Verb.Advance:
                _now += a % 40;
                Rig.Advance(a % 40);
                _classes.SelectMany(c => c.Queue).Where(job => _now - job.Arrival >= job.Class.MaxWait).ToList().ForEach(Expire);
                break;
            case Verb.Finish when active is not null && a % 3 == 0:
                active.Gate.Fail(new FormatException());
                End(active, JobOutcome.Failed);
                break;
            case Verb.Finish when active is not null:
                _ = active.Gate.OpenAsync();
                End(active, JobOutcome.Completed);
                break;
            case Verb.Release when active is { Form: not (Verb.Acquire or Verb.TryAcquire) }:
                ExecutionContext.Run(active.Context!, _ => Assert.Equal(_running.Contains(active), JobContext.ReleaseWorker()), null);
                _released.AddRange(_running.Remove(active) ? [active] : []);
                break;
            case Verb.Reload when _stopping is null:
                Reload(jobClass, b);
                break;
            case Verb.Resize when _stopping is null:
                Rig.Reload(("Workers", $"{_workers = 1 + (a % 3)}"));
                break;
            case Verb.Stop:
                Stop();
                break;
        }
    }

    public void Abort()
    {
        Stop();
        _timeout.Cancel();
        _classes.SelectMany(c => c.Queue).ToList().ForEach(job => End(job, JobOutcome.HandedBack));
        _running.Concat(_released).ToList().ForEach(job => End(job, JobOutcome.Cancelled));
    }

    public async Task CheckAsync()
    {
        await SettleAsync();
        for (; _unseenEnds > 0; _unseenEnds--)
        {
            Assert.True(await _ended.WaitAsync(Rig.Patience));
        }

        var snapshot = Rig.Jobs.GetSnapshot();
        foreach (var jobClass in _classes)
        {
            var live = snapshot[jobClass.Name];
            var jobs = Jobs.Where(job => job.Class == jobClass && job.Accepted).ToList();
            Assert.Equal((jobs.Count, jobClass.Queue.Count, _running.Count(job => job.Class == jobClass)), (live.Accepted, live.Waiting, live.Running));
            Assert.Equal(
                Enum.GetValues<JobOutcome>().Select(outcome => jobs.LongCount(job => job.Outcome == outcome)),
                [live.Completed, live.Failed, live.Cancelled, live.Expired, live.HandedBack]);
        }

        foreach (var job in Jobs)
        {
            Assert.Equal(job.Started, job.Gate.HasStarted);
            await CheckCallerAsync(job);
        }

        Assert.Equal(0, _ended.CurrentCount);
    }

    public async ValueTask DisposeAsync()
    {
        await Rig.DisposeAsync();
        Jobs.ForEach(job => job.Dispose());
        _ended.Dispose();
        _timeout.Dispose();
    }

    private static void Configure(JobClassOptions options, ModelClass jobClass)
    {
        options.Capacity = jobClass.Capacity;
        options.CapacityPerKey = jobClass.CapacityPerKey;
        options.MaxWorkersPerKey = jobClass.WorkersPerKey;
        options.MaxWait = jobClass.MaxWait is { } milliseconds ? TimeSpan.FromMilliseconds(milliseconds) : null;
    }

    private static async Task CheckCallerAsync(ModelJob job)
    {
        var seen = job is { Form: Verb.Enqueue, Accepted: true } ? JobOutcome.Completed : job.Outcome;
        if (job.Task is null || seen is null)
        {
            Assert.NotEqual(true, job.Task?.IsCompleted);
            return;
        }

        JobOutcome? actual = await Record.ExceptionAsync(() => job.Task.WaitAsync(Rig.Patience)) switch
        {
            null => JobOutcome.Completed,
            FormatException => JobOutcome.Failed,
            OperationCanceledException => JobOutcome.Cancelled,
            JobExpiredException => JobOutcome.Expired,
            DispatcherStoppedException => JobOutcome.HandedBack,
            _ => null,
        };
        Assert.Equal(seen, actual);

        // One look at an outcome is enough, and rethrowing it after every command would take most of the test's time.
        job.Task = null;
    }

    private void Submit(ModelJob job, ModelJob? parent)
    {
        Jobs.Add(job);
        job.Generation = _stopping is null || parent is null ? 0 : parent.Generation + 1;
        bool isClosed = _stopping is not null && parent is null;
        bool isKept = job.Generation > 1;
        bool hasRoom = !isClosed && (isKept ? _kept.Count(other => other.Class == job.Class) < job.Class.Capacity : job.Class.HasRoomFor(job));
        var jobs = Rig.Jobs.ForKey(job.Key);
        job.Task = job.Form switch
        {
            Verb.Run => jobs.RunAsync(job.Class.Name, job.RunAsync, job.Source.Token),
            Verb.Acquire => job.HoldAsync(jobs.AcquireAsync(job.Class.Name, job.Source.Token)),
            Verb.Enqueue => jobs.EnqueueAsync(job.Class.Name, job.RunAsync, job.Source.Token).AsTask(),
            _ => null,
        };
        if (job.Task is null)
        {
            Assert.Equal(hasRoom, jobs.TryEnqueue(job.Class.Name, job, (job, token) => job.RunAsync(token)));
        }

        if (isClosed)
        {
            job.Outcome = JobOutcome.HandedBack;
        }
        else if (hasRoom || job.Task is not null)
        {
            (isKept ? _kept : job.Class.Line).Add(job);
        }
    }

    private void TryAcquire(ModelJob job)
    {
        var lease = Rig.Jobs.ForKey(job.Key).TryAcquire(job.Class.Name);
        Assert.Equal(_stopping is null && job.Class.HasRoomFor(job) && MayStart(job), lease is not null);
        if (lease is not null)
        {
            Jobs.Add(job);
            job.Task = job.HoldAsync(new ValueTask<JobLease>(lease));
            job.Class.Line.Add(job);
        }
    }

    private void Cancel(ModelJob job)
    {
        job.Source.Cancel();
        if (job.Outcome is null && (job.Form == Verb.Run || (job.Form == Verb.Acquire && !job.Started) || job.Class.Line.Contains(job)))
        {
            End(job, JobOutcome.Cancelled);
        }
    }

    private void Expire(ModelJob job)
    {
        End(job, JobOutcome.Expired);
        AdmitFromLines();
    }

    private void Reload(ModelClass jobClass, int dice)
    {
        if (dice % 3 == 0)
        {
            _classes.Add(jobClass = new ModelClass($"x{_classes.Count:00}", 0));
        }

        jobClass.Capacity = 1 + (dice % 4);
        jobClass.CapacityPerKey = dice % 5 is > 0 and < 3 ? dice % 5 : null;
        string path = $"Classes:{jobClass.Name}";
        Rig.Reload(($"{path}:Capacity", $"{jobClass.Capacity}"), ($"{path}:CapacityPerKey", jobClass.CapacityPerKey is { } most ? $"{most}" : null));
    }

    private void Stop()
    {
        _stopping ??= Rig.StopAsync(_timeout.Token);
        _classes.SelectMany(c => c.Line).ToList().ForEach(job => End(job, JobOutcome.HandedBack));
    }

    private void End(ModelJob job, JobOutcome outcome)
    {
        job.Outcome = outcome;
        Array.ForEach([job.Class.Line, job.Class.Queue, _running, _released, _kept], list => list.Remove(job));
        _unseenEnds += job.Accepted ? 1 : 0;
    }

    private bool MayStart(ModelJob job) =>
        _running.Count < _workers && !(_running.Count(other => other.Class == job.Class && other.Key == job.Key) >= job.Class.WorkersPerKey);

    private void AdmitFromLines()
    {
        foreach (var jobClass in _classes)
        {
            while (jobClass.Line.Find(jobClass.HasRoomFor) is { } job)
            {
                jobClass.Line.Remove(job);
                jobClass.Queue.Add(job);
                job.Accepted = true;
                job.Arrival = _now;
            }
        }
    }

    private async Task SettleAsync()
    {
        AdmitFromLines();
        while (_classes.Select(c => c.Queue.DistinctBy(job => job.Key).Where(MayStart).ToList()).FirstOrDefault(firsts => firsts.Count > 0) is { } candidates)
        {
            await await Task.WhenAny(candidates.Select(job => job.Gate.Started));
            var job = candidates.First(job => job.Gate.HasStarted);
            job.Started = true;
            job.Class.Queue.Remove(job);
            _running.Add(job);
            AdmitFromLines();
        }

        if (_stopping is not null && _running.Count + _released.Count == 0)
        {
            await _stopping;
            foreach (var job in _kept.ToList())
            {
                job.Accepted = true;
                End(job, JobOutcome.HandedBack);
            }
        }
    }
}
