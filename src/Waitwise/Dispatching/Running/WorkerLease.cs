using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Waitwise.Dispatching;

/// <summary>A worker in a caller's hands. The stamp tells this use of the worker from later ones, which is what makes a second end harmless.</summary>
/// <remarks>It is all that an uncontended lease allocates, so whatever else a lease may need is kept on the worker or made when asked for.</remarks>
internal sealed class WorkerLease(Worker worker, long stamp) : JobLease
{
    private RunLimit? _limit;

    public override CancellationToken Token => Limit?.Token ?? (worker.Abort.IsCancellationRequested ? worker.Abort : CancellationToken.None);

    public override bool HasTimedOut => Limit?.HasTimedOut ?? false;

    private bool IsHeld => worker.Stamp == stamp;

    private RunLimit? Limit => Volatile.Read(ref _limit) ?? CreateLimit();

    /// <summary>Does for the holder what a worker does before it runs a job.</summary>
    /// <param name="context">Where to find the holder's span, if not in the current context.</param>
    public void Begin(ExecutionContext? context)
    {
        if ((worker.Engine.Levels is not null || worker.Engine.Outcomes.Telemetry.IsTracing) && IsHeld)
        {
            ApplyLevelAndStartSpan(context);
        }
    }

    public override void Enter()
    {
        var span = worker.Span;
        if (IsHeld)
        {
            new JobScope(worker, stamp, this).Enter();
            if (span is not null)
            {
                Activity.Current = span;
            }
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private protected override void End(Exception? failure)
    {
        if (failure is null)
        {
            worker.EndLease(stamp, JobOutcome.Completed, failure);
        }
        else if (failure is not OperationCanceledException)
        {
            worker.EndLease(stamp, JobOutcome.Failed, failure);
        }
        else if (HasTimedOut)
        {
            worker.EndLease(stamp, JobOutcome.Failed, OutcomeReporter.TimedOut(worker.Class, failure));
        }
        else
        {
            worker.EndLease(stamp, JobOutcome.Cancelled, failure);
        }

        Volatile.Read(ref _limit)?.Dispose();
    }

    private void ApplyLevelAndStartSpan(ExecutionContext? context)
    {
        worker.ApplyLevel();

        // The span becomes the current one only on Enter, since nothing would take it out of the holder's context again.
        if (worker.Engine.Outcomes.Telemetry.IsTracing && (context ?? ExecutionContext.Capture()) is { } holder)
        {
            ExecutionContext.Run(holder, static worker => ((Worker)worker!).StartSpan(), worker);
        }
    }

    private RunLimit? CreateLimit()
    {
        var engine = worker.Engine;
        double timeLeft = worker.Started.Start + worker.Class.RunTimeout - engine.Clock.Now;
        if (!IsHeld)
        {
            return null;
        }

        var limit = new RunLimit(timeLeft, engine.Clock, engine.Outcomes.Faults, CancellationToken.None, worker.Abort);

        // If the lease ends meanwhile, either End sees the limit or this sees the end.
        if (Interlocked.CompareExchange(ref _limit, limit, null) is not null || !engine.IsRunning(worker, stamp))
        {
            limit.Dispose();
        }

        return _limit;
    }
}
