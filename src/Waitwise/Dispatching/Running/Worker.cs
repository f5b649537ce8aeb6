using System.Diagnostics;
using Waitwise.Configuration;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>Runs one job after another on the thread pool, each in an execution context of its own.</summary>
/// <remarks>The engine writes the job and its accounts here under its lock; the rest belongs to the loop.</remarks>
internal sealed class Worker(DispatchEngine engine, LevelSwitch? levels, CancellationToken abort)
{
    private const double LongestGrace = 5;

    // The runtime scales a spin to about 37 ns on any processor.
    private const int PauseSpins = 128;

    public Job Job;
    public StartedJob Started;

    private readonly OutcomeReporter _outcomes = engine.Outcomes;
    private int _level;
    private ExecutionContext _clean = null!;
    private ExecutionContext _marked = null!;
    private JobScope _scope = null!;
    private long _allocated = -1;
    private PoolCourtesy _courtesy;

    public DispatchEngine Engine => engine;

    /// <summary>When the worker last read the arrivals, and how many there were.</summary>
    public (double Time, int Found) LastLook { get; set; }

    public bool IsBusy { get; set; }

    public ClassSettings Class { get; private set; } = null!;

    // A task that a job leaves behind would pass for part of the next job if the two shared a scope. But leaving
    // anything behind takes an allocation: until this thread makes one, the old scope is as good as new and costs nothing.
    // The counter belongs to the thread, so this is read before an await and set again after it.
    private bool IsScopeReusable
    {
        get => _allocated == GC.GetAllocatedBytesForCurrentThread();
        set => _allocated = value ? GC.GetAllocatedBytesForCurrentThread() : -1;
    }

    public void Take(ClassSettings jobClass, int level) => (Class, _level, IsBusy) = (jobClass, level, true);

    /// <summary>A job is stuck when it has outlasted its run timeout by as long again, or by five seconds if that is less.</summary>
    public bool IsStuck(double now) => IsBusy && now - Started.Start >= Class.RunTimeout + Math.Min(Class.RunTimeout, LongestGrace);

    public JobContext Describe() => new(Class.Name, engine.Settings.Levels[_level], Duration.ToTimeSpan(Started.Wait));

    /// <summary>Must be started with no execution context.</summary>
    public async Task RunAsync()
    {
        _clean = ExecutionContext.Capture()!;
        bool mustLook = true;
        while (true)
        {
            var turn = engine.Next(this, mustLook, out var completed);
            completed?.End(JobOutcome.Completed, exception: null);
            mustLook = true;
            switch (turn)
            {
                case Turn.Run:
                    _level = levels?.Apply(engine, Started.Level) ?? _level;
                    var running = RunJob();
                    ExecutionContext.Restore(_clean);
                    if (running.IsCompleted && !_courtesy.ShouldYield(Started.Start))
                    {
                        mustLook = Intake.TakeThreadHasSubmitted();
                    }
                    else if (running.IsCompleted)
                    {
                        engine.Finish(this, JobOutcome.Completed)?.Job.Ticket?.End(JobOutcome.Completed, exception: null);
                        bool wasReusable = IsScopeReusable;
                        await Task.Yield();
                        IsScopeReusable = wasReusable;
                    }
                    else
                    {
                        await running.ConfigureAwait(false);

                        // This may be the thread of whoever completed the job's task, which must not be kept for further jobs.
                        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                        IsScopeReusable = false;
                    }

                    break;
                case Turn.Pause:
                    Thread.SpinWait(PauseSpins);
                    break;
                case Turn.Expire:
                    engine.ExpireOverdue();
                    break;
                case Turn.Sleep:
                    Job = default;
                    bool reusable = IsScopeReusable;
                    await engine.Intake.WaitForWorkAsync().ConfigureAwait(false);
                    IsScopeReusable = reusable;
                    break;
                case Turn.Exit:
                    Job = default;
                    return;
            }
        }
    }

    private Task RunJob()
    {
        var ticket = Job.Ticket;
        var caller = ticket is { TokenCancelsJob: true } ? ticket.Token : default;
        var limit = caller.CanBeCanceled || double.IsFinite(Class.RunTimeout) ? new RunLimit(Class.RunTimeout, engine.Clock, _outcomes.Faults, caller, abort) : null;
        EnterScope(ticket?.Context ?? _clean);
        bool isObserved = _outcomes.IsObserved;
        var span = isObserved ? _outcomes.Telemetry.StartSpan(Class.Name, Started.Wait, engine.Settings.Levels[_level], ticket?.Origin) : null;
        var token = limit?.Token ?? abort;
        var running = Invoke(token);
        if (isObserved || !running.IsCompletedSuccessfully)
        {
            return FinishAsync(running, span, limit, token);
        }

        // The common case: the job completed at once and nobody listens, so the next turn does its accounts.
        running.GetAwaiter().GetResult();
        _scope.IsActive = false;
        limit?.Dispose();
        return Task.CompletedTask;
    }

    private void EnterScope(ExecutionContext context)
    {
        if (context == _clean && IsScopeReusable)
        {
            ExecutionContext.Restore(_marked);
        }
        else
        {
            ExecutionContext.Restore(context);
            _scope = new JobScope(this);
            _marked = context == _clean ? ExecutionContext.Capture()! : _clean;
            IsScopeReusable = context == _clean;
        }

        _scope.IsActive = true;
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
        finally
        {
            if (SynchronizationContext.Current is not null)
            {
                SynchronizationContext.SetSynchronizationContext(null);
            }
        }
    }

    private async Task FinishAsync(ValueTask running, Activity? span, RunLimit? limit, CancellationToken token)
    {
        Exception? failure = null;
        var outcome = JobOutcome.Completed;
        try
        {
            await running.ConfigureAwait(false);
        }
        catch (OperationCanceledException exception) when (token.IsCancellationRequested || Job.Ticket is { TokenCancelsJob: true, Token.IsCancellationRequested: true })
        {
            // A job that watches its caller's token directly gives up before its own token has heard.
            (outcome, failure) = limit is { HasTimedOut: true }
                ? (JobOutcome.Failed, new TimeoutException($"A job of class {Spelling.Quote(Class.Name)} passed its RunTimeout of {Duration.Format(Class.RunTimeout)}.", exception))
                : (JobOutcome.Cancelled, (Exception)exception);
        }
        catch (Exception exception)
        {
            (outcome, failure) = (JobOutcome.Failed, exception);
        }

        _scope.IsActive = false;
        limit?.Dispose();
        var finished = engine.Finish(this, outcome);
        _outcomes.Telemetry.StopSpan(span, outcome, failure);
        if (finished is { } report)
        {
            _outcomes.Ended(report, failure);
        }
    }
}
