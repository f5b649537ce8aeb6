using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Opens and closes the policy's frames, and holds the plan of the one that is open.</summary>
internal sealed class FrameCycle(QueueState state, Policy policy)
{
    private bool _isOpen;

    public FramePlan Plan { get; } = new();

    public long Count { get; private set; }

    /// <summary>When the open frame goes stale.</summary>
    public double Deadline { get; private set; }

    /// <summary>Returns the plan for a job that is about to start, in a new frame if the last has ended or gone stale.</summary>
    public FramePlan Current()
    {
        if (!_isOpen || state.Now >= Deadline || Plan.IsStale)
        {
            Open();
        }

        return Plan;
    }

    public void Close()
    {
        if (_isOpen)
        {
            _isOpen = false;
            policy.EndFrame();
            state.ClearFrame();
        }
    }

    private void Open()
    {
        Close();
        _isOpen = true;
        Count++;
        Plan.ValidFor = double.PositiveInfinity;
        policy.StartFrame(Plan);
        Deadline = state.Now + Plan.ValidFor;
    }
}
