namespace Waitwise.Tests.Dispatching;

internal enum Verb
{
    Run,
    Acquire,
    Enqueue,
    TryEnqueue,
    TryAcquire,
    FollowUp,
    Cancel,
    Advance,
    Finish,
    Release,
    Reload,
    Resize,
    Stop,
}

internal sealed class ModelClass(string name, int capacity, int? maxWait = null, int? workersPerKey = null)
{
    public string Name => name;

    public int Capacity { get; set; } = capacity;

    public int? CapacityPerKey { get; set; }

    public int? MaxWait => maxWait;

    public int? WorkersPerKey => workersPerKey;

    public List<ModelJob> Queue { get; } = [];

    public List<ModelJob> Line { get; } = [];

    public bool HasRoomFor(ModelJob job) => Queue.Count < Capacity && !(Queue.Count(other => other.Key == job.Key) >= CapacityPerKey);
}

/// <summary>A live job, and what the model expects of it.</summary>
internal sealed class ModelJob(ModelClass jobClass, string key, Verb form) : IDisposable
{
    public ModelClass Class => jobClass;

    public string Key => key;

    public Verb Form => form;

    public Gate Gate { get; } = new();

    public CancellationTokenSource Source { get; } = new();

    /// <summary>Lets the test act as the job's own code.</summary>
    public ExecutionContext? Context { get; private set; }

    public Task? Task { get; set; }

    public bool Accepted { get; set; }

    public bool Started { get; set; }

    public int Arrival { get; set; }

    public int Generation { get; set; }

    public JobOutcome? Outcome { get; set; }

    public Task RunAsync(CancellationToken token)
    {
        Context = ExecutionContext.Capture();
        return Gate.RunAsync(token);
    }

    public async Task HoldAsync(ValueTask<JobLease> acquiring)
    {
        using var lease = await acquiring;
        lease.Enter();
        try
        {
            await RunAsync(lease.Token);
        }
        catch (Exception exception)
        {
            lease.Fail(exception);
            throw;
        }
    }

    public void Dispose() => Source.Dispose();
}
