namespace Waitwise.Dispatching;

/// <summary>The way into one class for jobs from a broker.</summary>
internal sealed class BrokeredClass(Lane lane)
{
    public string Name => lane.Name;

    public int Capacity => lane.Settings.Capacity;

    /// <summary>Queues a job, which waits for room if its class or its key is full.</summary>
    /// <param name="job">The job.</param>
    /// <param name="withdrawal">Takes the job back if it has not started. It has no hold on one that has.</param>
    public void Submit(BrokeredJob job, CancellationToken withdrawal)
    {
        var ticket = new BrokeredTicket(lane, job) { Origin = job.Origin, Key = job.Key };
        ticket.WithdrawOn(withdrawal);
        lane.Engine.Submit(ticket);
    }

    /// <summary>Shows the policy how many jobs in the broker will fall to this process.</summary>
    public void SetRemoteBacklog(long jobs) => lane.Engine.WithScheduler(scheduler => scheduler.State.ClassArray[lane.Index].RemoteBacklog = jobs);

    private sealed class BrokeredTicket(Lane lane, BrokeredJob brokered) : Ticket(lane)
    {
        private CancellationTokenRegistration _withdrawal;

        // Read when the class has room, which local jobs may have kept it waiting for.
        public override double PriorWait => Math.Max(0, Lane.Engine.Clock.Now - brokered.Arrival);

        // The token is not the ticket's own, since that would also cancel a job that is running.
        public void WithdrawOn(CancellationToken token) =>
            _withdrawal = token.UnsafeRegister(static ticket => ((Ticket)ticket!).Lane.Engine.Cancel((Ticket)ticket), this);

        public override ValueTask RunAsync(in Job job, CancellationToken cancellationToken) => brokered.RunAsync(cancellationToken);

        protected override void OnEnded(JobOutcome outcome, Exception? exception)
        {
            _withdrawal.Unregister();
            brokered.Ended(outcome, exception);
        }
    }
}
