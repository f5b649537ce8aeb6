using Waitwise.Configuration;
using Waitwise.Policies.Adaptive;
using Waitwise.Policies.Baselines;
using Waitwise.Policies.Published;

namespace Waitwise.Policies;

/// <summary>Measurements in, an order and a level out. Left as it is, a plan is tightest target first at the fastest level.</summary>
internal abstract class Policy(QueueState state)
{
    /// <summary>One bit for each class for which a worker is being kept free.</summary>
    public ulong WorkerKeptFor { get; protected set; }

    /// <summary>
    /// One bit for each class that may not take a free worker now, because that worker is being kept. It changes only when a job
    /// starts or ends or on a reload, and is 0 while nothing runs. A live driver lifts it if the running jobs stall.
    /// </summary>
    public ulong HeldBack { get; protected set; }

    /// <summary>
    /// Whether the policy judges each class by <see cref="ClassState.Ordinary"/>. It then hears nothing of a flood through
    /// <see cref="JobsLeft"/>, and a turn that a class wins from other classes goes to a key that is not flooding.
    /// </summary>
    public virtual bool SetsFloodsAside => false;

    protected QueueState State { get; } = state;

    public static Policy Create(Settings settings, QueueState state) => settings switch
    {
        { CustomPolicy: { } create } => new CustomPolicy(state, () => (ISchedulingPolicy)create()),
        { Policy: PolicyKind.DelayFeas } => new DelayFeasPolicy(state),
        { Policy: PolicyKind.DelayFair } => new DelayFairPolicy(state),
        { Policy: PolicyKind.DynPower } => new DynPowerPolicy(state),
        { Policy: PolicyKind.PwDelayFair } => new PwDelayFairPolicy(state),
        { Policy: PolicyKind.Fifo } => new FifoPolicy(state),
        { Policy: PolicyKind.StrictPriority } => new StrictPriorityPolicy(state),
        { Policy: PolicyKind.Weighted } => new WeightedPolicy(state),
        { Policy: PolicyKind.EarliestDeadline } => new EarliestDeadlinePolicy(state),
        _ => new AdaptivePolicy(state),
    };

    /// <summary>Called after a reload has changed or added classes, or changed the budget. The plan has been reset.</summary>
    public virtual void Reconfigured()
    {
    }

    /// <summary>Called just before a frame's first job is picked. The plan still holds the previous order and level.</summary>
    public virtual void StartFrame(FramePlan plan)
    {
    }

    public virtual void EndFrame()
    {
    }

    /// <summary>Chooses the class of the next job.</summary>
    /// <param name="plan">The frame's plan.</param>
    /// <param name="eligible">One bit for each class that has a job waiting and may take a worker; never 0.</param>
    public virtual int Pick(FramePlan plan, ulong eligible) => plan.First(eligible);

    /// <summary>
    /// Called after <see cref="Pick"/> when jobs pass very fast. If it agrees, the frame goes on for a moment, through any idle gaps,
    /// and <see cref="Pick"/> is called only while a class offers nothing but a flood. The policy then hears of each class's jobs together.
    /// </summary>
    public virtual bool TryRush() => false;

    /// <summary>Called when jobs have left their queue, to start or else because they expired or were cancelled.</summary>
    public virtual void JobsLeft(ClassState jobClass, in Departures jobs)
    {
    }

    public virtual void JobsFinished(ClassState jobClass, in Runs jobs)
    {
    }

    /// <summary>Called in place of <see cref="JobsFinished"/> for jobs that started as part of a key's flood.</summary>
    public virtual void FloodJobsFinished(ClassState jobClass, in Runs jobs) => JobsFinished(jobClass, jobs);

    /// <summary>The seconds of waiting beyond its target that the policy holds against a class; negative for credit.</summary>
    public virtual double Debt(int classIndex) => 0;
}
