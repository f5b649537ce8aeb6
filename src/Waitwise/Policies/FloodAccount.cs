namespace Waitwise.Policies;

/// <summary>The part of a class's accounts that is due to its flooding keys. Times are in seconds.</summary>
internal sealed class FloodAccount(QueueState state)
{
    private double _arrivalSum;

    /// <summary>The keys that are flooding.</summary>
    public int Keys { get; set; }

    /// <summary>Their waiting jobs.</summary>
    public int Queued { get; private set; }

    /// <summary>What those have waited so far, in total.</summary>
    public double AccruedWait => Math.Max(0, (Queued * state.Now) - _arrivalSum);

    /// <summary>The jobs of all floods so far that have started.</summary>
    public long Started { get; private set; }

    /// <summary>The total wait of the jobs of all floods so far that have left the queue.</summary>
    public double Wait { get; private set; }

    /// <summary>The floods' part of <see cref="ClassState.Judged"/>.</summary>
    public long Judged { get; private set; }

    /// <summary>The floods' part of <see cref="ClassState.Late"/>.</summary>
    public long Late { get; private set; }

    public void Add(double arrival)
    {
        Queued++;
        _arrivalSum += arrival;
    }

    public void Leave(double arrival, double wait, bool started, bool late)
    {
        _arrivalSum = --Queued == 0 ? 0 : _arrivalSum - arrival;
        Wait += wait;
        Started += started ? 1 : 0;
        Judged += started || late ? 1 : 0;
        Late += late ? 1 : 0;
    }
}
