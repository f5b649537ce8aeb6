using Waitwise.Configuration;
using Waitwise.Policies;

namespace Waitwise.Dispatching;

/// <summary>
/// The <see cref="Worker"/> objects, made when needed and kept for reuse. The limit on workers is only a number in the
/// scheduler, so a reload changes it freely, and a job that has given up its worker keeps its object without counting.
/// </summary>
/// <remarks>The engine's lock guards it.</remarks>
internal sealed class Crew(DispatchEngine engine)
{
    // Of jobs with exponential sizes, one in 20,000 runs for this many times the mean.
    private const double OverlongSizes = 10;

    private readonly List<Worker> _all = [];

    // The parked workers come first. One that is taken and parked again, as an uncontended lease does, never moves.
    private int _parked;

    public IReadOnlyList<Worker> All => _all;

    /// <summary>Whether no job runs, and none is still being reported by its worker.</summary>
    public bool IsAllParked => _parked == _all.Count;

    public Worker Take()
    {
        if (_parked > 0)
        {
            return _all[--_parked];
        }

        _all.Add(new Worker(engine) { CrewIndex = _all.Count });
        return _all[^1];
    }

    public void Park(Worker worker)
    {
        worker.Job = default;
        worker.Started = default;
        if (worker.CrewIndex != _parked)
        {
            Put(_all[_parked], worker.CrewIndex);
            Put(worker, _parked);
        }

        _parked++;
    }

    /// <summary>The workers that a class's jobs hold.</summary>
    public List<Worker> RunningIn(int classIndex) => _all.FindAll(worker => worker.HasJob && !worker.IsReleased && worker.Started.ClassIndex == classIndex);

    /// <summary>Whether every job that holds a worker has run for far longer than is usual in its class.</summary>
    public bool AreAllOverlong(QueueState queue, double now) => _all
        .Where(worker => worker.HasJob && !worker.IsReleased)
        .All(worker => (now - worker.Started.Start) * queue.Speed > OverlongSizes * queue.ClassArray[worker.Started.ClassIndex].MeanSize);

    /// <summary>Adds to a class's snapshot what only the workers know.</summary>
    public ClassSnapshot DescribeRunning(ClassSnapshot jobClass, int classIndex, double now)
    {
        if (jobClass.Running == 0)
        {
            return jobClass;
        }

        var running = RunningIn(classIndex);
        var oldest = running.MinBy(worker => worker.Started.Start)!;
        return jobClass with
        {
            Stuck = running.Count(worker => worker.IsStuck(now)),
            LongestRun = Duration.ToTimeSpan(now - oldest.Started.Start),
            LongestRunningJob = oldest.Job.Body.Describe(oldest.Job),
        };
    }

    /// <summary>Lets go of parked workers beyond a number.</summary>
    public void Trim(int keep)
    {
        if (_parked <= keep)
        {
            return;
        }

        _all.RemoveRange(keep, _parked - keep);
        _all.TrimExcess();
        _parked = keep;
        for (int index = keep; index < _all.Count; index++)
        {
            _all[index].CrewIndex = index;
        }
    }

    private void Put(Worker worker, int index)
    {
        _all[index] = worker;
        worker.CrewIndex = index;
    }
}
