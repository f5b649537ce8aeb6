using System.Diagnostics;
using Waitwise.Configuration;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>Runs one job after another on the thread pool, each in an execution context of its own.</summary>
/// <remarks>The engine writes the job and its accounts here under its lock; the rest belongs to the loop.</remarks>
internal sealed class Worker(DispatchEngine engine, LevelSwitch? levels, CancellationToken abort)
{
    private const double LongestGrace = 5;

    public Job Job;
    public StartedJob Started;

    private readonly OutcomeReporter _outcomes = engine.Outcomes;
    private int _level;
    private ExecutionContext _clean = null!;
    private ExecutionContext _marked = null!;
    private JobScope _scope = null!;

    // What this thread had allocated when _scope was made; -1 if the scope cannot be used again.
    private long _allocated = -1;

    public DispatchEngine Engine => engine;

    /// <summary>When the worker last read the arrivals.</summary>
    public double LastLook { get; set; }

    public bool IsBusy { get; set; }

    public ClassSettings Class { get; private set; } = null!;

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
            var turn = engine.Next(this, mustLook);
            mustLook = true;
            switch (turn)
            {
                case Turn.Run:
                    _level = levels?.Apply(engine, Started.Level) ?? _level;
                    var running = Job.Ticket is not null || _outcomes.IsObserved || double.IsFinite(Class.RunTimeout) ? RunFollowedAsync() : RunPlain();
                    if (running.IsCompleted)
                    {
                        mustLook = Intake.TakeThreadHasSubmitted();
                    }
                    else
                    {
                        await running.ConfigureAwait(false);

                        // This may be the thread of whoever completed the job's task, which must not be kept for further jobs.
                        await Task.CompletedTask.ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
                        _allocated = -1;
                    }

                    break;
                case Turn.Expire:
                    ExecutionContext.Restore(_clean);
                    engine.ExpireOverdue();
                    break;
                case Turn.Sleep:
                    Job = default;
                    ExecutionContext.Restore(_clean);
                    bool reusable = _allocated == GC.GetAllocatedBytesForCurrentThread();
                    await engine.WaitForWorkAsync().ConfigureAwait(false);
                    _allocated = reusable ? GC.GetAllocatedBytesForCurrentThread() : -1;
                    break;
                case Turn.Exit:
                    Job = default;
                    return;
            }
        }
    }

    /// <summary>The common case: nobody follows the job, so if it completes at once the next turn does all its accounts.</summary>
    private Task RunPlain()
    {
        EnterCleanScope();
        var running = Invoke(abort);
        if (!running.IsCompletedSuccessfully)
        {
            return FinishAsync(running, span: null, limit: null, abort);
        }

        running.GetAwaiter().GetResult();
        _scope.IsActive = false;
        Job.Body.Release(Job);
        return Task.CompletedTask;
    }

    private Task RunFollowedAsync()
    {
        var ticket = Job.Ticket;
        var caller = ticket is { TokenCancelsJob: true } ? ticket.Token : default;
        var limit = caller.CanBeCanceled || double.IsFinite(Class.RunTimeout) ? new RunLimit(Class.RunTimeout, engine.Clock, _outcomes.Faults, caller, abort) : null;
        if (ticket?.Context is { } context && context != _clean)
        {
            ExecutionContext.Restore(context);
            _scope = new JobScope(this) { IsActive = true };
            _allocated = -1;
        }
        else
        {
            EnterCleanScope();
        }

        var span = _outcomes.Telemetry.StartSpan(Class.Name, Started.Wait, engine.Settings.Levels[_level], ticket?.Origin);
        var token = limit?.Token ?? abort;
        var running = FinishAsync(Invoke(token), span, limit, token);
        ExecutionContext.Restore(_clean);
        return running;
    }

    // A job that left a task behind would lend that task the next job's mark, so each job needs a new one. But leaving
    // anything behind takes an allocation: until this thread makes one, the old mark is as good as new and costs nothing.
    private void EnterCleanScope()
    {
        if (_allocated != GC.GetAllocatedBytesForCurrentThread())
        {
            ExecutionContext.Restore(_clean);
            _scope = new JobScope(this);
            _marked = ExecutionContext.Capture()!;
            _allocated = GC.GetAllocatedBytesForCurrentThread();
        }

        ExecutionContext.Restore(_marked);
        _scope.IsActive = true;
    }

    private ValueTask Invoke(CancellationToken token)
    {
        try
        {
            return Job.Body.RunAsync(Job, token);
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
        catch (OperationCanceledException exception) when (token.IsCancellationRequested)
        {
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
            if (failure is null)
            {
                Job.Body.Release(Job);
            }
        }
    }
}
