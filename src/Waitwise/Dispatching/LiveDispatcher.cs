using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;
using Waitwise.Policies;
using Waitwise.Telemetry;

namespace Waitwise.Dispatching;

/// <summary>Puts the parts of a dispatcher together, and turns callers' delegates into jobs and tickets.</summary>
internal sealed class LiveDispatcher : IJobDispatcher, IDisposable
{
    private readonly JobTelemetry _telemetry;

    // Producers go straight here. The engine's fields lie next to its lock in memory, and a worker writes that for every job.
    private readonly Intake _intake;

    public LiveDispatcher(
        IOptions<WaitwiseOptions> options,
        TimeProvider time,
        JobTelemetry telemetry,
        FaultLog faults,
        ILoggerFactory loggers,
        IEnumerable<IJobObserver> jobObservers,
        IEnumerable<IDispatcherObserver> observers,
        IMachine machine)
    {
        var actuator = machine.Actuator;
        var settings = Settings.From(options.Value);
        var clock = new DispatchClock(time);
        var outcomes = new OutcomeReporter(options.Value, telemetry, [.. jobObservers], loggers.CreateLogger("Waitwise"), faults);
        var housekeeper = new Housekeeper(this, clock, [.. observers]);
        _telemetry = telemetry;
        Engine = new DispatchEngine(settings, clock, outcomes, hasActuator: actuator is not null, housekeeper.Wake);
        _intake = Engine.Intake;
        Lifecycle = new Lifecycle(Engine, actuator is null ? null : new LevelSwitch(actuator), housekeeper, machine);
    }

    public DispatchEngine Engine { get; }

    public Lifecycle Lifecycle { get; }

    public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, ValueTask<TResult>> work, CancellationToken cancellationToken = default) =>
        Run(className, work, static (work, token) => ((Func<CancellationToken, ValueTask<TResult>>)work)(token), cancellationToken);

    public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, Task<TResult>> work, CancellationToken cancellationToken = default) =>
        Run(className, work, static (work, token) => new ValueTask<TResult>(((Func<CancellationToken, Task<TResult>>)work)(token)), cancellationToken);

    public Task RunAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default) =>
        Run(className, work, static (work, token) => WithResultAsync(((Func<CancellationToken, ValueTask>)work)(token)), cancellationToken);

    public Task RunAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default) =>
        Run(className, work, static (work, token) => WithResultAsync(new ValueTask(((Func<CancellationToken, Task>)work)(token))), cancellationToken);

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
        var admission = TryAdmit(lane, Traced(lane, job), mayWait: false);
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

    /// <summary>Like <c>RunAsync</c>, but a job that finds no room is rejected, and gives null, instead of waiting for some.</summary>
    public Task? TryRunAsync(Lane lane, Func<CancellationToken, Task> work, CancellationToken cancellationToken)
    {
        var ticket = Await(lane, work, static (work, token) => WithResultAsync(new ValueTask(((Func<CancellationToken, Task>)work)(token))), cancellationToken);
        ticket.ListenForCancellation();
        if (TryAdmit(lane, new Job(ticket), mayWait: false) is Admission.Accepted or Admission.Withdrawn)
        {
            return ticket.Task;
        }

        ticket.End(JobOutcome.Cancelled, new OperationCanceledException());
        return null;
    }

    public ValueTask EnqueueAsync(Lane lane, in Job job, CancellationToken cancellationToken)
    {
        if (cancellationToken.IsCancellationRequested)
        {
            return ValueTask.FromCanceled(cancellationToken);
        }

        switch (TryAdmit(lane, Traced(lane, job), mayWait: true))
        {
            case Admission.Accepted:
                return ValueTask.CompletedTask;
            case Admission.Closed:
                return ValueTask.FromException(OutcomeReporter.Refusal(lane.Name));
        }

        if (JobScope.IsInside(Engine))
        {
            throw new InvalidOperationException(
                $"Class {Spelling.Quote(lane.Name)} is full, and a job that waits for room in its own dispatcher could wait for ever. " +
                "Use TryEnqueue and handle false, or raise the class's Capacity.");
        }

        var accepted = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        Engine.Submit(new DetachedTicket(lane, job, accepted) { Origin = _telemetry.CaptureOrigin(), Token = cancellationToken });
        return new ValueTask(accepted.Task);
    }

    public void Dispose() => Lifecycle.Dispose();

    private static async ValueTask<bool> WithResultAsync(ValueTask running)
    {
        await running.ConfigureAwait(false);
        return true;
    }

    private Task<TResult> Run<TResult>(string className, Delegate work, Func<Delegate, CancellationToken, ValueTask<TResult>> invoke, CancellationToken cancellationToken)
    {
        ArgumentNullException.ThrowIfNull(work);
        var ticket = Await(GetLane(className), work, invoke, cancellationToken);
        Engine.Submit(ticket);
        return ticket.Task;
    }

    private AwaitedTicket<TResult> Await<TResult>(Lane lane, Delegate work, Func<Delegate, CancellationToken, ValueTask<TResult>> invoke, CancellationToken cancellationToken)
    {
        if (JobScope.IsInside(Engine))
        {
            throw new InvalidOperationException(
                "A job cannot call RunAsync on its own dispatcher: it would hold a worker while it waits for one. " +
                "Call the code directly, or submit it with TryEnqueue or EnqueueAsync and return.");
        }

        return new AwaitedTicket<TResult>(lane, work, invoke)
        {
            Origin = _telemetry.CaptureOrigin(),
            Context = ExecutionContext.Capture(),
            Token = cancellationToken,
        };
    }

    private Admission TryAdmit(Lane lane, in Job job, bool mayWait) => _intake.TryAdmit(lane, job, mayWait) ?? Engine.TryAdmit(lane, job, mayWait);

    private Job Traced(Lane lane, in Job job) =>
        _telemetry.CaptureOrigin() is { } origin ? new Job(new DetachedTicket(lane, job, accepted: null) { Origin = origin }) : job;

    private ArgumentException UnknownClass(string className) =>
        new(Spelling.UnknownClass(className, Engine.Settings.Classes.Select(c => c.Name)), nameof(className));
}
