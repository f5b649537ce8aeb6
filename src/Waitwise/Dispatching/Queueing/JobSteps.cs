using System.Runtime.CompilerServices;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>Moves an accepted job on by one stage, keeping its ticket, its worker, its class's room and the scheduler's accounts in step.</summary>
/// <param name="scheduler">The queues and accounts.</param>
/// <param name="intake">Gets the room that jobs leave.</param>
/// <param name="hasActuator">Whether a level needs putting into force before it counts.</param>
/// <remarks>The engine decides when, and its lock guards this.</remarks>
internal sealed class JobSteps(Scheduler<Job> scheduler, Intake intake, bool hasActuator)
{
    private readonly QueueState _queue = scheduler.State;

    // Copies of what the lanes know, so that a worker need not touch the producers' cache lines for every job.
    private Lane.Counter[] _departures = [];
    private ulong _classesWithLine;

    public void LanesChanged() => _departures = Array.ConvertAll(intake.Lanes, lane => lane.Departed);

    public void LineChanged(Lane lane)
    {
        ulong bit = ClassSet.Of(lane.Index);
        _classesWithLine = lane.Line.IsEmpty ? _classesWithLine & ~bit : _classesWithLine | bit;
    }

    /// <summary>Gives the worker the next job in the queues, if one may start.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryStart(Worker worker, double now)
    {
        if (!scheduler.TryStartInPlace(now, out var place, out worker.Started))
        {
            worker.Job = default;
            return false;
        }

        ref var job = ref place.Entry.Job;
        job.Ticket?.Stage = TicketStage.Running;
        job.CopyTo(ref worker.Job);
        job = default;
        Begin(worker);
        FreeRoom(worker.Started.ClassIndex, worker.Started.Key);
        return true;
    }

    /// <summary>Gives the worker to a lease that has not queued, unless its class or its key is at a cap.</summary>
    public bool TryLend(Worker worker, Lane lane, string? key, double now)
    {
        if (!scheduler.TryStartAtOnce(lane.Index, key, now, out worker.Started))
        {
            return false;
        }

        worker.Job.Body = LeaseTicket.Unqueued;
        Begin(worker);
        return true;
    }

    /// <summary>Frees the place of a job that goes on running.</summary>
    public void Release(Worker worker, double now)
    {
        double size = scheduler.Release(worker.Started, now);
        worker.Released = (_queue.Now - worker.Started.Start, size);
    }

    /// <summary>Returns the job's size.</summary>
    public double Finish(Worker worker, JobOutcome outcome, double now)
    {
        worker.Job.Ticket?.Stage = TicketStage.Ended;
        worker.EndJobLocked();
        if (outcome == JobOutcome.Completed)
        {
            worker.Job.Body.Release(worker.Job);
        }

        if (worker.Released is not { } released)
        {
            return scheduler.Finish(worker.Started, outcome, now);
        }

        worker.Released = null;
        scheduler.Records[worker.Started.ClassIndex].Count(outcome);
        return released.Size;
    }

    public JobReport FinishAndReport(Worker worker, JobOutcome outcome, double now)
    {
        double? runTimeAtRelease = worker.Released?.RunTime;
        double size = Finish(worker, outcome, now);
        ref var started = ref worker.Started;
        double runTime = runTimeAtRelease ?? _queue.Now - started.Start;
        return new JobReport(worker.Job, worker.Class.Name, outcome, started.Arrival, started.Wait, runTime, size) { Key = started.Key };
    }

    public JobReport Cancel(Ticket ticket, double now) =>
        Shed(scheduler.Shed(ticket.Lane.Index, ticket.Place, JobOutcome.Cancelled, now), JobOutcome.Cancelled);

    public List<JobReport> ExpireOverdue(double now)
    {
        List<JobReport> expired = [];
        while (scheduler.TryExpire(now, out var job))
        {
            expired.Add(Shed(job, JobOutcome.Expired));
        }

        return expired;
    }

    public List<JobReport> HandBackAll(double now)
    {
        List<JobReport> unstarted = [];
        foreach (int index in scheduler.Order)
        {
            while (_queue.ClassArray[index].Queued > 0)
            {
                unstarted.Add(Shed(scheduler.ShedOldest(index, JobOutcome.HandedBack, now), JobOutcome.HandedBack));
            }
        }

        return unstarted;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Begin(Worker worker)
    {
        if (!hasActuator)
        {
            _queue.SetLevel(worker.Started.Level);
        }

        worker.BeginJobLocked(_queue.ClassArray[worker.Started.ClassIndex].Settings, _queue.Level);
    }

    private JobReport Shed(in ShedJob<Job> shed, JobOutcome outcome)
    {
        shed.Job.Ticket?.Stage = TicketStage.Ended;
        FreeRoom(shed.ClassIndex, shed.Key);
        return new JobReport(shed.Job, intake.Lanes[shed.ClassIndex].Name, outcome, shed.Arrival, shed.Wait, RunTime: null, Size: 0) { Key = shed.Key };
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FreeRoom(int classIndex, string? key)
    {
        _departures[classIndex].Increment();
        if ((_classesWithLine & ClassSet.Of(classIndex)) != 0)
        {
            var lane = intake.Lanes[classIndex];
            intake.OfferRoomUnderEngine(lane, key);
            LineChanged(lane);
        }
    }
}
