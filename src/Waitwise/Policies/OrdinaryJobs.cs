namespace Waitwise.Policies;

/// <summary>A class without its flooding keys. Each member means what it does in <see cref="ClassState"/>.</summary>
internal readonly struct OrdinaryJobs(ClassState all, QueueState state)
{
    public int Queued => all.Queued - all.Flood.Queued;

    public long Waiting => all.Waiting - all.Flood.Queued;

    public double AccruedWait
    {
        get
        {
            if (all.Flood.Queued == 0)
            {
                return all.AccruedWait;
            }

            return Queued == 0 ? 0 : Math.Max(0, all.AccruedWait - all.Flood.AccruedWait);
        }
    }

    public double OldestAge => all.Flood.Queued == 0 ? all.OldestAge : Math.Max(0, state.Now - all.Jobs.OldestOrdinaryArrival);

    public int Overdue => all.Flood.Queued == 0 ? all.Overdue : all.Jobs.OrdinaryOverdue;

    public long Judged => all.Judged - all.Flood.Judged;

    public long Late => all.Late - all.Flood.Late;
}
