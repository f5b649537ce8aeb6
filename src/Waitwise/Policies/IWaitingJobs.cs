namespace Waitwise.Policies;

/// <summary>The facts about a class that take a walk along its queue.</summary>
/// <remarks>A walk goes on from where the last one ended, and none is made until a fact is read.</remarks>
internal interface IWaitingJobs
{
    /// <summary>The jobs that have waited past the target.</summary>
    int Overdue { get; }

    /// <summary>The same, less the jobs of flooding keys.</summary>
    int OrdinaryOverdue { get; }

    /// <summary>When the oldest job that is in no flood arrived, or infinity.</summary>
    double OldestOrdinaryArrival { get; }
}
