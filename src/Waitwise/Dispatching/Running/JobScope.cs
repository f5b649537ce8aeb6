namespace Waitwise.Dispatching;

/// <summary>
/// Marks the code that belongs to a running job, through any awaits and child tasks. A child that
/// outlives its job keeps the mark, but the mark is then no longer active.
/// </summary>
internal sealed class JobScope
{
    private static readonly AsyncLocal<JobScope?> Ambient = new();

    private readonly Worker _worker;

    // The job that awaits this one, which can only be on another dispatcher.
    private readonly JobScope? _outer = Current;
    private volatile bool _isActive;

    /// <summary>Marks the current execution context.</summary>
    public JobScope(Worker worker)
    {
        _worker = worker;
        Ambient.Value = this;
    }

    public static JobScope? Current => Ambient.Value is { _isActive: true } scope ? scope : null;

    public bool IsActive
    {
        set => _isActive = value;
    }

    /// <summary>Whether the calling code holds one of this engine's workers, directly or through another dispatcher.</summary>
    public static bool IsInside(DispatchEngine engine)
    {
        for (var scope = Current; scope is { _isActive: true }; scope = scope._outer)
        {
            if (scope._worker.Engine == engine)
            {
                return true;
            }
        }

        return false;
    }

    public JobContext Describe() => _worker.Describe();
}
