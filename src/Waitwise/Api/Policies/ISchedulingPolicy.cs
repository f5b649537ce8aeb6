namespace Waitwise.Policies;

/// <summary>A rule of your own for choosing the order of classes and the power level. Set it as <see cref="WaitwiseOptions.CustomPolicy"/>.</summary>
/// <remarks>
/// A frame is an idle period and the busy period after it, unless <see cref="FramePlan.ValidFor"/> ends it sooner.
/// Calls never overlap, and the queues stand still during them: be quick, do not block, and do not call the dispatcher.
/// If a call throws or leaves an invalid plan, that frame runs tightest target first at the fastest level.
/// </remarks>
public interface ISchedulingPolicy
{
    /// <summary>Decides the frame whose first job is about to start.</summary>
    /// <param name="state">The measurements. Do not keep them: they change after the call.</param>
    /// <param name="plan">The previous frame's order and level, to be overwritten.</param>
    void StartFrame(QueueState state, FramePlan plan);

    /// <summary>Learns from the frame that has just ended.</summary>
    /// <param name="state">The measurements, with the totals for that frame.</param>
    void EndFrame(QueueState state)
    {
    }
}
