using Waitwise.Configuration;

namespace Waitwise.Policies.Adaptive;

/// <summary>Lets a key's flood pass the classes with looser targets, if all of it would delay them by little.</summary>
/// <remarks>Work that is a flood beside a target of a second is nothing beside one of a day, and should not wait out a day's backlog.</remarks>
internal sealed class FloodAllowance(QueueState state, Ledger ledger)
{
    /// <summary>The part of its tolerance by which floods may delay a class, between two moments at which its queue is empty.</summary>
    public const double Share = 0.25;

    private readonly double[] _delays = new double[Limits.Classes];

    /// <summary>Says whether a job of a class's flood may start ahead of some other classes, and if so books the delay.</summary>
    public bool TryPass(ClassAccount flooded, ulong others)
    {
        double delay = flooded.RecentSize / (state.Speed * state.Workers);
        double wholeDelay = delay * flooded.Class.Flood.Queued;
        foreach (int index in new ClassSet(others))
        {
            var other = ledger.Accounts[index];
            bool isLooser = other.Class.HasTarget && other.Class.TargetWait > flooded.Class.TargetWait;
            if (!isLooser || _delays[index] + wholeDelay > Share * other.Tolerance)
            {
                return false;
            }
        }

        foreach (int index in new ClassSet(others))
        {
            _delays[index] += delay;
        }

        return true;
    }

    public void JobLeft(ClassState jobClass)
    {
        if (jobClass.Queued == jobClass.Flood.Queued)
        {
            _delays[jobClass.Index] = 0;
        }
    }
}
