using System.Runtime.CompilerServices;
using Waitwise.Configuration;
using Waitwise.Telemetry;

namespace Waitwise.Dispatching;

/// <summary>Turns callers' delegates into jobs and tickets, under one key or none.</summary>
internal class Submitter : IJobDispatcher
{
    // Producers go straight here. The engine's fields lie next to its lock in memory, and a worker writes that for every job.
    private readonly Intake _intake;
    private readonly JobTelemetry _telemetry;
    private readonly string? _key;

    protected Submitter(DispatchEngine engine)
    {
        Engine = engine;
        _intake = engine.Intake;
        _telemetry = engine.Outcomes.Telemetry;
    }

    private Submitter(Submitter other, string? key)
    {
        Engine = other.Engine;
        _intake = other._intake;
        _telemetry = other._telemetry;
        _key = key;
    }

    public DispatchEngine Engine { get; }

    private string? Key => _key ?? Terms.Current?.Key;

    /// <summary>Gives null for a user's own implementation, such as a fake or a decorator.</summary>
    public static Submitter? Of(IJobDispatcher jobs)
    {
        ArgumentNullException.ThrowIfNull(jobs);
        return jobs as Submitter ?? (jobs as ISubmitterSource)?.Submitter;
    }

    /// <exception cref="ArgumentException">The key is too long.</exception>
    public Submitter WithKey(string? key)
    {
        key = JobKey.Check(key);
        return key == _key ? this : new Submitter(this, key);
    }

    public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, ValueTask<TResult>> work, CancellationToken cancellationToken = default) =>
        Run<TResult>(className, work, static (job, work, ct) => job.Keep(((Func<CancellationToken, ValueTask<TResult>>)work)(ct)), cancellationToken);

    public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, Task<TResult>> work, CancellationToken cancellationToken = default) =>
        Run<TResult>(className, work, static (job, work, ct) => job.Keep(new(((Func<CancellationToken, Task<TResult>>)work)(ct))), cancellationToken);

    public Task RunAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default) =>
        Run<bool>(className, work, static (_, work, token) => ((Func<CancellationToken, ValueTask>)work)(token), cancellationToken);

    public Task RunAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default) =>
        Run<bool>(className, work, static (_, work, token) => new ValueTask(((Func<CancellationToken, Task>)work)(token)), cancellationToken);

    public ValueTask EnqueueAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default) =>
        EnqueueAsync(GetLane(className), DelegateBody.Pack(work ?? throw new ArgumentNullException(nameof(work))), cancellationToken);

    public ValueTask EnqueueAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default) =>
        EnqueueAsync(GetLane(className), DelegateBody.Pack(work ?? throw new ArgumentNullException(nameof(work))), cancellationToken);

    public bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, ValueTask> work) =>
        TryEnqueue(GetLane(className), StateBody<TState>.Pack(state, work ?? throw new ArgumentNullException(nameof(work))));

    public bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, Task> work) =>
        TryEnqueue(GetLane(className), StateBody<TState>.Pack(state, work ?? throw new ArgumentNullException(nameof(work))));

    public DispatcherSnapshot GetSnapshot() => Engine.GetSnapshot();

    public Lane GetLane(string className)
    {
        ArgumentNullException.ThrowIfNull(className);
        return _intake.FindLane(className) ?? throw UnknownClass(className);
    }

    public bool TryEnqueue(Lane lane, in Job job)
    {
        var admission = AdmitDetached(lane, job, WhenFull.Reject);
        if (admission == Admission.Accepted)
        {
            return true;
        }

        job.Body.Release(job);
        if (admission == Admission.Closed)
        {
            Engine.Outcomes.RefusedQuietly(lane.Name);
        }

        return false;
    }

    public ValueTask EnqueueAsync(Lane lane, in Job job, CancellationToken cancellationToken)
    {
        if (cancellationToken.IsCancellationRequested)
        {
            return ValueTask.FromCanceled(cancellationToken);
        }

        switch (AdmitDetached(lane, job, WhenFull.Report))
        {
            case Admission.Accepted:
                return ValueTask.CompletedTask;
            case Admission.Closed:
                return ValueTask.FromException(OutcomeReporter.Refusal(lane.Name));
        }

        if (JobScope.HoldsWorkerOf(Engine))
        {
            throw new InvalidOperationException(
                $"Class {Spelling.Quote(lane.Name)} or this key's share of it is full, and a job that holds a worker could wait for room for ever. " +
                "Call JobContext.ReleaseWorker() first, use TryEnqueue and handle false, or raise the class's Capacity.");
        }

        var accepted = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var ticket = new DetachedTicket(lane, job, accepted);
        FillIn(ticket, cancellationToken);
        _intake.Submit(ticket);
        return new ValueTask(accepted.Task);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    public ValueTask<JobLease?> AcquireAsync(string className, Patience patience, CancellationToken cancellationToken)
    {
        var lane = GetLane(className);
        ThrowIfInsideJob();
        if (cancellationToken.IsCancellationRequested)
        {
            return ValueTask.FromCanceled<JobLease?>(cancellationToken);
        }

        if (TryAcquire(lane) is { } lease)
        {
            return new ValueTask<JobLease?>(lease);
        }

        var ticket = new LeaseTicket(lane);
        FillIn(ticket, cancellationToken);

        // Only a span needs the caller's context: the holder goes on in its own.
        if (ticket.Origin is not null)
        {
            ticket.Context = ExecutionContext.Capture();
        }

        return TrySubmit(ticket, patience) ? ticket.Task : default;
    }

    public JobLease? TryAcquire(string className) => TryAcquire(GetLane(className));

    public bool CheckRoom(string className) => Engine.CheckRoom(GetLane(className), Key);

    /// <inheritdoc cref="DispatchEngine.Peek"/>
    public (int Free, int Waiting) Peek(string className) => Engine.Peek(GetLane(className).Index, Key);

    private static async Task<TResult> RunHereAsync<TResult>(AwaitedTicket<TResult> ticket, JobLease lease)
    {
        using var terms = Terms.None();
        lease.Enter();
        try
        {
            await ticket.RunAsync(new Job(ticket), lease.Token).ConfigureAwait(false);
            lease.Dispose();
        }
        catch (Exception exception)
        {
            lease.Fail(exception);
            throw;
        }

        ticket.End(JobOutcome.Completed, exception: null);
        return await ticket.Task.ConfigureAwait(false);
    }

    private static ExecutionContext? CaptureContext()
    {
        if (Terms.Current is null)
        {
            return ExecutionContext.Capture();
        }

        using var terms = Terms.None();
        return ExecutionContext.Capture();
    }

    private Task<TResult> Run<TResult>(string className, Delegate work, AwaitedTicket<TResult>.Invoker invoke, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(work);
        var ticket = new AwaitedTicket<TResult>(GetLane(className), work, invoke) { Context = CaptureContext() };
        FillIn(ticket, cancellationToken);

        // A caller is impatient only when this job stands for a lease, taken through a decorator.
        var patience = Terms.Current?.Patience ?? Patience.RoomAndTurn;
        if (patience == Patience.None)
        {
            return TryAcquire(ticket.Lane) is { } lease ? RunHereAsync(ticket, lease) : Task.FromException<TResult>(new Terms.RefusedException());
        }

        ThrowIfInsideJob();
        return TrySubmit(ticket, patience) ? ticket.Task : Task.FromException<TResult>(new Terms.RefusedException());
    }

    // Storing a reference costs a write barrier even when it is null.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FillIn(Ticket ticket, CancellationToken cancellationToken)
    {
        if (Key is { } key)
        {
            ticket.Key = key;
        }

        if (_telemetry.CaptureOrigin() is { } origin)
        {
            ticket.Origin = origin;
        }

        if (cancellationToken.CanBeCanceled)
        {
            ticket.Token = cancellationToken;
        }
    }

    private WorkerLease? TryAcquire(Lane lane)
    {
        var lease = _intake.HasFreeWorker ? Engine.TryLend(lane, Key) : null;
        lease?.Begin(context: null);
        return lease;
    }

    private bool TrySubmit(Ticket ticket, Patience patience)
    {
        if (patience == Patience.Turn)
        {
            return _intake.TrySubmit(ticket);
        }

        _intake.Submit(ticket);
        return true;
    }

    private Admission AdmitDetached(Lane lane, in Job job, WhenFull whenFull)
    {
        string? key = Key;
        return _telemetry.CaptureOrigin() is { } origin
            ? _intake.Admit(lane, new Job(new DetachedTicket(lane, job, accepted: null) { Key = key, Origin = origin }), key, whenFull)
            : _intake.Admit(lane, job, key, whenFull);
    }

    private void ThrowIfInsideJob()
    {
        if (JobScope.HoldsWorkerOf(Engine))
        {
            throw new InvalidOperationException(
                "A job cannot await a job or a lease of its own dispatcher: it would hold a worker while it waits for one. " +
                "Call JobContext.ReleaseWorker() first, call the code directly, or submit it with TryEnqueue or EnqueueAsync and return.");
        }
    }

    private ArgumentException UnknownClass(string className) =>
        new(Spelling.UnknownClass(className, Engine.Settings.Classes.Select(c => c.Name)), nameof(className));
}
