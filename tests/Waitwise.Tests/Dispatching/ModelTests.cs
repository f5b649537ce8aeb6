using CsCheck;
using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.Tests.Dispatching;

/// <summary>Plays random commands against the live dispatcher and against a few lists, and compares the two after each.</summary>
public class ModelTests
{
    private static readonly (int Weight, Verb Verb)[] Mix =
        [(16, Verb.Run), (10, Verb.Enqueue), (10, Verb.TryEnqueue), (12, Verb.Cancel), (10, Verb.Advance), (16, Verb.Finish), (4, Verb.Reload), (1, Verb.Stop)];

    private static readonly Gen<(Verb Verb, int A, int B)> Commands = Gen.Select(
        Gen.Int[0, Mix.Sum(entry => entry.Weight) - 1].Select(i => Mix.SelectMany(entry => Enumerable.Repeat(entry.Verb, entry.Weight)).ElementAt(i)),
        Gen.Int[0, 999],
        Gen.Int[0, 999]);

    private enum Verb
    {
        Run,
        Enqueue,
        TryEnqueue,
        Cancel,
        Advance,
        Finish,
        Reload,
        Stop,
    }

    [Fact]
    public async Task Any_sequence_of_commands_ends_each_job_once_and_as_the_model_says()
    {
        // CsCheck seeds only the first case of a run, so each case is a run of its own.
        for (uint seed = 1; seed <= 300; seed++)
        {
            await Commands.Array[10, 80].SampleAsync(PlayAsync, seed: new PCG(1, seed * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
        }
    }

    private static async Task PlayAsync((Verb Verb, int A, int B)[] commands)
    {
        await using var model = new Model();
        await model.Rig.Host.StartAsync();
        foreach (var (verb, a, b) in commands)
        {
            model.Apply(verb, a, b);
            await model.CheckAsync();
        }

        model.Abort();
        await model.CheckAsync();
        Assert.All(model.Jobs, job => Assert.True(job.Outcome is not null || !job.Accepted));
    }

    private sealed class ModelClass(string name, int capacity, int maxWait)
    {
        public string Name => name;

        public int Capacity { get; set; } = capacity;

        public int MaxWait => maxWait;

        public List<ModelJob> Queue { get; } = [];

        public List<ModelJob> Line { get; } = [];
    }

    private sealed record ModelJob(ModelClass Class, Verb Form, Gate Gate, CancellationTokenSource Source)
    {
        public Task? Task { get; set; }

        public bool Accepted { get; set; }

        public bool Started { get; set; }

        public int Arrival { get; set; }

        public JobOutcome? Outcome { get; set; }
    }

    private sealed class Model : IJobObserver, IAsyncDisposable
    {
        // In priority order. Classes that a reload adds are best effort and sort after "spare".
        private readonly List<ModelClass> _classes = [new("fast", 2, 30), new("slow", 3, 100), new("spare", 1, int.MaxValue)];
        private readonly SemaphoreSlim _ended = new(0);
        private readonly CancellationTokenSource _timeout = new();
        private ModelJob? _running;
        private Task? _stopping;
        private int _now;
        private int _unseenEnds;

        public Model() => Rig = new Rig(
            options => _classes.Take(3).ToList().ForEach(c =>
                (options.Classes[c.Name].Capacity, options.Classes[c.Name].MaxWait) = (c.Capacity, c.MaxWait < 1000 ? TimeSpan.FromMilliseconds(c.MaxWait) : null)),
            builder => builder.Services.AddSingleton<IJobObserver>(this));

        public Rig Rig { get; }

        public List<ModelJob> Jobs { get; } = [];

        public void JobEnded(in JobReport report) => _ended.Release();

        public void Apply(Verb verb, int a, int b)
        {
            var jobClass = _classes[a % _classes.Count];
            switch (verb)
            {
                case Verb.Run or Verb.Enqueue or Verb.TryEnqueue:
                    Submit(new ModelJob(jobClass, verb, new Gate(), new CancellationTokenSource()));
                    break;
                case Verb.Cancel when Jobs.Count > 0:
                    Cancel(Jobs[^(1 + (a % Math.Min(Jobs.Count, 6)))]);
                    break;
                case Verb.Advance:
                    _now += a % 40;
                    Rig.Advance(a % 40);
                    _classes.SelectMany(c => c.Queue).Where(job => _now - job.Arrival >= job.Class.MaxWait).ToList().ForEach(job => End(job, JobOutcome.Expired));
                    break;
                case Verb.Finish when _running is { } job && a % 3 == 0:
                    job.Gate.Fail(new FormatException());
                    End(job, JobOutcome.Failed);
                    break;
                case Verb.Finish when _running is { } job:
                    _ = job.Gate.OpenAsync();
                    End(job, JobOutcome.Completed);
                    break;
                case Verb.Reload when _stopping is null:
                    if (b % 3 == 0)
                    {
                        _classes.Add(jobClass = new ModelClass($"x{_classes.Count:00}", 0, int.MaxValue));
                    }

                    Rig.Reload(($"Classes:{jobClass.Name}:Capacity", $"{jobClass.Capacity = 1 + (b % 4)}"));
                    break;
                case Verb.Stop:
                    Stop();
                    break;
            }

            Settle();
        }

        public void Abort()
        {
            Stop();
            _timeout.Cancel();
            _classes.SelectMany(c => c.Queue).ToList().ForEach(job => End(job, JobOutcome.HandedBack));
            if (_running is not null)
            {
                End(_running, JobOutcome.Cancelled);
            }
        }

        public async Task CheckAsync()
        {
            for (; _unseenEnds > 0; _unseenEnds--)
            {
                Assert.True(await _ended.WaitAsync(Rig.Patience));
            }

            await (_running?.Gate.Started ?? _stopping ?? Task.CompletedTask).WaitAsync(Rig.Patience);
            foreach (var jobClass in _classes)
            {
                var live = Rig[jobClass.Name];
                var jobs = Jobs.Where(job => job.Class == jobClass && job.Accepted).ToList();
                Assert.Equal((jobs.Count, jobClass.Queue.Count, _running?.Class == jobClass ? 1 : 0), (live.Accepted, live.Waiting, live.Running));
                Assert.Equal(Enum.GetValues<JobOutcome>().Select(o => jobs.LongCount(job => job.Outcome == o)), [live.Completed, live.Failed, live.Cancelled, live.Expired, live.HandedBack]);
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
            _ended.Dispose();
            _timeout.Dispose();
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
        }

        private void Submit(ModelJob job)
        {
            Jobs.Add(job);
            bool hasRoom = _stopping is null && job.Class.Line.Count == 0 && job.Class.Queue.Count < job.Class.Capacity;
            if (job.Form == Verb.TryEnqueue)
            {
                Assert.Equal(hasRoom, Rig.Jobs.TryEnqueue(job.Class.Name, job.Gate, (gate, token) => gate.RunAsync(token)));
            }
            else
            {
                job.Task = job.Form == Verb.Run
                    ? Rig.Jobs.RunAsync(job.Class.Name, job.Gate.RunAsync, job.Source.Token)
                    : Rig.Jobs.EnqueueAsync(job.Class.Name, job.Gate.RunAsync, job.Source.Token).AsTask();
            }

            if (_stopping is not null)
            {
                job.Outcome = JobOutcome.HandedBack;
            }
            else if (hasRoom || job.Form != Verb.TryEnqueue)
            {
                job.Class.Line.Add(job);
            }
        }

        private void Cancel(ModelJob job)
        {
            job.Source.Cancel();
            if (job.Outcome is null && (job.Form == Verb.Run || job.Class.Line.Contains(job)))
            {
                End(job, JobOutcome.Cancelled);
            }
        }

        private void Stop()
        {
            _stopping ??= Rig.Host.Services.GetRequiredService<LiveDispatcher>().Lifecycle.StopAsync(_timeout.Token);
            _classes.SelectMany(c => c.Line).ToList().ForEach(job => End(job, JobOutcome.HandedBack));
        }

        private void End(ModelJob job, JobOutcome outcome)
        {
            job.Outcome = outcome;
            job.Class.Line.Remove(job);
            job.Class.Queue.Remove(job);
            _running = ReferenceEquals(_running, job) ? null : _running;
            _unseenEnds += job.Accepted ? 1 : 0;
        }

        private void Settle()
        {
            foreach (var jobClass in _classes)
            {
                while (jobClass.Line is [var job, ..] && jobClass.Queue.Count < jobClass.Capacity)
                {
                    jobClass.Line.RemoveAt(0);
                    jobClass.Queue.Add(job);
                    (job.Accepted, job.Arrival) = (true, _now);
                }
            }

            if (_running is null && _classes.Find(c => c.Queue.Count > 0) is { } next)
            {
                (_running = next.Queue[0]).Started = true;
                next.Queue.RemoveAt(0);
                Settle();
            }
        }
    }
}
