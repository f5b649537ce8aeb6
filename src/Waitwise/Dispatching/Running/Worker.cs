using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using Waitwise.Configuration;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>
/// Takes one job after another. It runs each on the thread pool, in an execution context of its own, or hands itself
/// to a caller as a lease. It has no thread of its own: whoever sees a job end takes the worker's next turn.
/// </summary>
/// <remarks>The engine writes the job and its accounts here under its lock; the rest belongs to whoever has the worker's turn.</remarks>
[SuppressMessage("Design", "CA1001", Justification = "The token source holds no timer, and an abandoned job may still use its token.")]
internal sealed class Worker : IThreadPoolWorkItem
{
    private const double LongestGrace = 5;

    // The runtime scales a spin to about 37 ns on any processor.
    private const int PauseSpins = 128;

    public Job Job;
    public StartedJob Started;

    // One for each worker, so that a job which is slow to unwind does not delay the others' cancellation.
    private readonly CancellationTokenSource _abort = new();
    private readonly OutcomeReporter _outcomes;
    private readonly Action _jobResumed;
    private long _stamp;
    private long _jobStamp;
    private int _level;
    private Turn _queuedTurn;
    private ValueTask _running;
    private Exception? _resumedFailure;
    private ExecutionContext? _jobContext;
    private JobContexts _contexts;
    private PoolCourtesy _courtesy;

    public Worker(DispatchEngine engine)
    {
        Engine = engine;
        _outcomes = engine.Outcomes;
        _jobResumed = OnJobResumed;
    }

    public DispatchEngine Engine { get; }

    public int CrewIndex { get; set; }

    /// <summary>When the worker last read the arrivals, and how many there were.</summary>
    public (double Time, int Found) LastLook { get; set; }

    /// <summary>Rises when a job starts and when it ends, so it is odd while there is one, and names that job.</summary>
    public long Stamp => Volatile.Read(ref _stamp);

    public bool HasJob => (_stamp & 1) != 0;

    /// <summary>The accounts of a job that has given up its worker and still runs.</summary>
    public (double RunTime, double Size)? Released { get; set; }

    public bool IsReleased => Released.HasValue;

    public int Generation => Job.Ticket?.Generation ?? 0;

    public ClassSettings Class { get; private set; } = null!;

    public RunLimit? Limit { get; private set; }

    public Activity? Span { get; private set; }

    public CancellationToken Abort => _abort.Token;

    /// <summary>The job's cancellation callbacks run on the thread pool, where one that blocks cannot hold up the stop.</summary>
    public Task AbortAsync() => _abort.CancelAsync();

    public void BeginJobLocked(ClassSettings jobClass, int level)
    {
        // Comparing is cheaper than the write barrier.
        if (!ReferenceEquals(Class, jobClass))
        {
            Class = jobClass;
        }

        _level = level;
        _jobStamp = _stamp + 1;
        Volatile.Write(ref _stamp, _jobStamp);
    }

    public void EndJobLocked() => Volatile.Write(ref _stamp, _stamp + 1);

    /// <summary>A job is stuck when it has outlasted its run timeout by as long again, or by five seconds if that is less.</summary>
    public bool IsStuck(double now) => now - Started.Start >= Class.RunTimeout + Math.Min(Class.RunTimeout, LongestGrace);

    public JobContext Describe() => new(Class.Name, Engine.Settings.Levels[_level], Duration.ToTimeSpan(Started.Wait)) { Key = Started.Key };

    public void ApplyLevel()
    {
        if (Engine.Levels is { } levels)
        {
            _level = levels.Apply(Engine, Started.Level) ?? _level;
        }
    }

    public void StartSpan() => Span = _outcomes.Telemetry.StartSpan(Class.Name, Started.Wait, Engine.Settings.Levels[_level], Job.Ticket?.Origin);

    /// <summary>Has the thread pool go on from this turn.</summary>
    public void Queue(Turn turn, bool preferLocal)
    {
        _queuedTurn = turn;
        ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal);
    }

    void IThreadPoolWorkItem.Execute() => Work(_queuedTurn);

    /// <summary>Runs jobs until one awaits or none is left. Only for a thread that the pool has just lent, with no execution context.</summary>
    public void Work(Turn turn)
    {
        try
        {
            _contexts.Begin();
            while (turn != Turn.Leave)
            {
                turn = turn == Turn.Run ? RunJob() : Proceed(turn);
            }
        }
        catch (Exception exception)
        {
            Engine.WorkerFailed(exception);
        }
    }

    /// <summary>Called from any thread, any number of times. The engine lets through the first call with the right stamp.</summary>
    public void EndLease(long stamp, JobOutcome outcome, Exception? failure) =>
        HandOver(failure is null && Span is null ? Complete(stamp, mustLook: true) : Finish(stamp, outcome, failure));

    // Most synchronous jobs return the default, and copying it into an awaiter stalls on the stores that have just written it.
    private static Exception? FailureOf(in ValueTask completed) => completed == default ? null : Await(completed);

    private static Exception? Await(in ValueTask completed)
    {
        try
        {
            completed.GetAwaiter().GetResult();
            return null;
        }
        catch (Exception exception)
        {
            return exception;
        }
    }

    private Turn Proceed(Turn turn)
    {
        if (turn == Turn.Pause)
        {
            Thread.SpinWait(PauseSpins);
        }
        else if (turn == Turn.Expire)
        {
            Engine.ExpireOverdue();
        }

        return Engine.Next(this);
    }

    private Turn RunJob()
    {
        var ticket = Job.Ticket;
        if (TryGrant(ticket))
        {
            return Turn.Leave;
        }

        ApplyLevel();
        var caller = ticket is { TokenCancelsJob: true } ? ticket.Token : default;
        if (caller.CanBeCanceled || double.IsFinite(Class.RunTimeout))
        {
            Limit = new RunLimit(Class.RunTimeout, Engine.Clock, _outcomes.Faults, caller, Abort);
        }

        var context = _contexts.Enter(this, _jobStamp, ticket?.Context);
        if (_outcomes.Telemetry.IsTracing)
        {
            StartSpan();
            context = ExecutionContext.Capture() ?? context;
        }

        var running = Invoke(Limit?.Token ?? Abort);
        if (SynchronizationContext.Current is not null)
        {
            SynchronizationContext.SetSynchronizationContext(null);
        }

        if (!running.IsCompleted)
        {
            _contexts.Abandon();
            _running = running;
            _jobContext = context;
            running.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(_jobResumed);
            return Turn.Leave;
        }

        bool yields = _courtesy.ShouldYield(Started.Start);
        var turn = EndJob(FailureOf(running), context, mayPick: !yields);
        if (yields && turn != Turn.Leave)
        {
            Queue(turn, preferLocal: false);
            return Turn.Leave;
        }

        return turn;
    }

    private ValueTask Invoke(CancellationToken token)
    {
        try
        {
            return token.IsCancellationRequested ? ValueTask.FromCanceled(token) : Job.Body.RunAsync(Job, token);
        }
        catch (Exception exception)
        {
            return ValueTask.FromException(exception);
        }
    }

    private void OnJobResumed()
    {
        var context = _jobContext!;
        _jobContext = null;
        _resumedFailure = FailureOf(_running);
        _running = default;

        // The job's context is for whoever hears of its end: listeners, the log and the host's callbacks.
        if (_resumedFailure is null && Span is null && !_outcomes.IsObserved)
        {
            EndResumedJob();
        }
        else
        {
            ExecutionContext.Run(context, static state => ((Worker)state!).EndResumedJob(), this);
        }
    }

    private void EndResumedJob()
    {
        try
        {
            var failure = _resumedFailure;
            _resumedFailure = null;
            HandOver(EndJob(failure, context: null, mayPick: true));
        }
        catch (Exception exception)
        {
            Engine.WorkerFailed(exception);
        }
    }

    /// <param name="failure">What the job threw, if anything.</param>
    /// <param name="context">The job's context, if the job ended on the thread that is running <see cref="Work"/>.</param>
    /// <param name="mayPick">Whether the worker can go straight on to another job.</param>
    private Turn EndJob(Exception? failure, ExecutionContext? context, bool mayPick)
    {
        var outcome = failure is null ? JobOutcome.Completed : Judge(ref failure);
        if (Limit is { } limit)
        {
            Limit = null;
            limit.Dispose();
        }

        bool isPlain = failure is null && Span is null && mayPick;
        if (context is null)
        {
            return isPlain ? Complete(_jobStamp, mustLook: true) : Finish(_jobStamp, outcome, failure);
        }

        if (isPlain)
        {
            _contexts.Leave();
            return Complete(_jobStamp, Intake.TakeThreadHasSubmitted());
        }

        ExecutionContext.Restore(context);
        var turn = Finish(_jobStamp, outcome, failure);
        _contexts.Leave();
        return turn;
    }

    private JobOutcome Judge(ref Exception failure)
    {
        // A job that watches its caller's token directly gives up before its own token has heard.
        bool isCancelled = (Limit?.Token ?? Abort).IsCancellationRequested || Job.Ticket is { TokenCancelsJob: true, Token.IsCancellationRequested: true };
        if (failure is not OperationCanceledException || !isCancelled)
        {
            return JobOutcome.Failed;
        }

        if (Limit is { HasTimedOut: true })
        {
            failure = OutcomeReporter.TimedOut(Class, failure);
            return JobOutcome.Failed;
        }

        return JobOutcome.Cancelled;
    }

    /// <summary>The common end of a job: one turn of the engine's lock does its accounts and picks the next.</summary>
    private Turn Complete(long stamp, bool mustLook)
    {
        if (_outcomes.IsObserved)
        {
            return CompleteObserved(stamp, mustLook);
        }

        var turn = Engine.Complete(this, stamp, mustLook, out Ticket? ticket);
        ticket?.End(JobOutcome.Completed, exception: null);
        return turn;
    }

    private Turn CompleteObserved(long stamp, bool mustLook)
    {
        var turn = Engine.CompleteAndReport(this, stamp, mustLook, out var report);
        if (turn != Turn.Leave)
        {
            _outcomes.Ended(report, exception: null);
        }

        return turn;
    }

    /// <summary>Ends a job whose report may take time, and so comes before the next pick.</summary>
    private Turn Finish(long stamp, JobOutcome outcome, Exception? failure)
    {
        if (Engine.Finish(this, stamp, outcome) is not { } report)
        {
            // After a stop no worker is used again, so a span that is still here belongs to the job that the stop gave up on.
            if (Abort.IsCancellationRequested && stamp == _jobStamp)
            {
                StopSpan(outcome, failure);
            }

            return Turn.Leave;
        }

        StopSpan(outcome, failure);
        _outcomes.Ended(report, failure);
        return Turn.Retry;
    }

    private void StopSpan(JobOutcome outcome, Exception? failure)
    {
        if (Span is not { } span)
        {
            return;
        }

        // Stopping a span makes its parent current, and a lease can end on a thread that is in some other span.
        var current = Activity.Current;
        Span = null;
        _outcomes.Telemetry.StopSpan(span, outcome, failure);
        if (current != span && current is not { IsStopped: true })
        {
            Activity.Current = current;
        }
    }

    /// <summary>Goes on from a thread that is somebody else's, and so must not be kept for another job or for its callbacks.</summary>
    private void HandOver(Turn turn)
    {
        while (turn == Turn.Retry)
        {
            turn = Engine.Next(this);
        }

        if (turn != Turn.Leave && !(turn == Turn.Run && TryGrant(Job.Ticket)))
        {
            Queue(turn, preferLocal: true);
        }
    }

    private bool TryGrant(Ticket? ticket)
    {
        var waiter = ticket as LeaseTicket;
        waiter?.Grant(new WorkerLease(this, _jobStamp));
        return waiter is not null;
    }
}
