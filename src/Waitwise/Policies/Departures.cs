namespace Waitwise.Policies;

/// <summary>Jobs that have left one class's queue, to be booked together. It is a single job, except after a rush.</summary>
internal struct Departures
{
    public int Jobs;

    /// <summary>All of the jobs, or 0 for one that was shed.</summary>
    public int Started;

    /// <summary>The jobs that expired, or waited longer than the target.</summary>
    public int Late;

    /// <summary>Their total wait, in seconds.</summary>
    public double Wait;

    /// <summary>A job that was withdrawn in time says nothing about the target.</summary>
    public readonly int Judged => Math.Max(Started, Late);

    // Dividing is slow enough to show in a simulation.
    public readonly double MeanWait => Jobs == 1 ? Wait : Wait / Jobs;

    public static Departures One(double wait, bool started, bool late) => new() { Jobs = 1, Started = started ? 1 : 0, Late = late ? 1 : 0, Wait = wait };

    public void AddStarted(double wait, bool late)
    {
        Jobs++;
        Started++;
        Late += late ? 1 : 0;
        Wait += wait;
    }
}
