using Waitwise.Policies;

namespace Waitwise.Dispatching;

/// <summary>One running job's token, which its caller, its run timeout or shutdown can cancel.</summary>
/// <remarks>A linked token source would let an exception from the job's own cancellation callbacks escape on a timer thread and end the process.</remarks>
internal sealed class RunLimit : IDisposable
{
    // Never disposed: it holds no timer, and a cancellation may still be on its way when the job ends.
    private readonly CancellationTokenSource _source = new();
    private readonly FaultLog _faults;
    private readonly CancellationTokenRegistration _caller;
    private readonly CancellationTokenRegistration _abort;
    private readonly ITimer? _timer;

    public RunLimit(double timeout, DispatchClock clock, FaultLog faults, CancellationToken caller, CancellationToken abort)
    {
        _faults = faults;
        _caller = caller.UnsafeRegister(static limit => ((RunLimit)limit!).Cancel(), this);
        _abort = abort.UnsafeRegister(static limit => ((RunLimit)limit!).Cancel(), this);
        if (timeout <= 0)
        {
            TimeOut();
        }
        else if (double.IsFinite(timeout))
        {
            _timer = clock.CreateTimer(TimeOut);
            DispatchClock.Set(_timer, timeout);
        }
    }

    public CancellationToken Token => _source.Token;

    public bool HasTimedOut { get; private set; }

    /// <summary>Lifts the run timeout. The caller and shutdown can still cancel.</summary>
    public void StopTimer() => _timer?.Dispose();

    public void Dispose()
    {
        _caller.Unregister();
        _abort.Unregister();
        _timer?.Dispose();
    }

    private void TimeOut()
    {
        HasTimedOut = !_source.IsCancellationRequested;
        Cancel();
    }

    private void Cancel()
    {
        try
        {
            _source.Cancel();
        }
        catch (AggregateException exception)
        {
            _faults.Report("cancellation callback", exception);
        }
    }
}
