using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>What a class knows of one key. Run times are in seconds at speed 1.</summary>
internal abstract class KeyAccount
{
    /// <summary>The index of a key that is not in the heap, or not in the ring.</summary>
    public const int Absent = -1;

    // Enough jobs to steady the mean, and few enough to follow a key whose work changes.
    private const int SizeMemory = 64;

    /// <summary>The key, or null for the jobs that have none.</summary>
    public string? Name;

    /// <summary>The count of run time that it has had, with an estimate for its running jobs.</summary>
    public double Served;

    /// <summary>The class's count when its first waiting job arrived. Kept apart from <see cref="Served"/>, which a running job may yet correct.</summary>
    public double Floor;

    /// <summary>Breaks ties: the key that has waited longest for a turn has the lowest.</summary>
    public long Turn;

    public int Waiting;
    public int Running;
    public int HeapIndex = Absent;
    public int RingIndex = Absent;

    public FloodTest FloodTest;
    public bool IsFlooding;
    public bool IsListedAsIdle;

    private byte _sizes;
    private double _meanSize;

    /// <summary>The key with the lowest rank goes next.</summary>
    public double Rank => double.MaxNative(Served, Floor);

    public bool IsIdle => (Waiting | Running) == 0;

    /// <summary>The mean size of its recent jobs, or of its class's until one has finished.</summary>
    public double MeanSize(ClassState jobClass) => _sizes == 0 ? jobClass.MeanSize : _meanSize;

    public void AddSize(double size)
    {
        if (_sizes < SizeMemory)
        {
            _sizes++;
        }

        _meanSize += (size - _meanSize) / _sizes;
    }

    /// <summary>Makes a new or spare account stand for a key that has had nothing.</summary>
    public void Open(string? name)
    {
        Name = name;
        Served = Floor = double.NegativeInfinity;
        FloodTest = default;
        _sizes = 0;
        _meanSize = 0;
    }
}
