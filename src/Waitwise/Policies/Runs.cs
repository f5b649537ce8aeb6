namespace Waitwise.Policies;

/// <summary>Jobs of one class that have given up their workers, to be booked together. It is a single job, except after a rush.</summary>
internal struct Runs
{
    public int Jobs;

    /// <summary>Their total run time, in seconds.</summary>
    public double RunTime;

    /// <summary>Their total size: run time, weighted by the declared speed of the levels they ran at.</summary>
    public double Size;
    public double SquaredSizes;

    public void Add(double size, double runTime)
    {
        Jobs++;
        RunTime += runTime;
        Size += size;
        SquaredSizes += size * size;
    }
}
