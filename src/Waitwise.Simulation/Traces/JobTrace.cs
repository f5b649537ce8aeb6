using System.Collections;
using System.Globalization;

namespace Waitwise.Simulation;

/// <summary>Recorded jobs in order of arrival, the first at time 0. Immutable, so threads may share one.</summary>
public sealed class JobTrace : IReadOnlyList<TraceJob>
{
    private readonly List<(double Arrival, int Class, double Size)> _rows;

    private JobTrace(List<(double Arrival, int Class, double Size)> rows, List<string> names) => (_rows, ClassNames) = (rows, names);

    /// <summary>The classes that have jobs.</summary>
    public IReadOnlyList<string> ClassNames { get; }

    /// <summary>What the reader assumed or left out, in sentences to show to the user.</summary>
    public IReadOnlyList<string> Notes { get; } = [];

    /// <inheritdoc/>
    public int Count => _rows.Count;

    /// <inheritdoc/>
    public TraceJob this[int index] => new(ArrivalAt(index), ClassNames[ClassIndexAt(index)], SizeAt(index));

    /// <summary>Reads a trace file.</summary>
    public static JobTrace Load(string path, TraceOptions? options = null, CancellationToken cancellationToken = default)
    {
        var jobs = new List<TraceJob>();
        foreach (string line in File.ReadLines(path).Skip(1))
        {
            cancellationToken.ThrowIfCancellationRequested();
            string[] cells = line.Split(',');
            if (cells.Length < 3 || !double.TryParse(cells[0], CultureInfo.InvariantCulture, out double arrival) || !double.TryParse(cells[2], CultureInfo.InvariantCulture, out double size))
            {
                throw new TraceFormatException(path, jobs.Count + 2, null, line, "Expected arrival,class,size.");
            }

            string name = options?.KnownClasses is not { } known ? cells[1]
                : known.FirstOrDefault(k => k.Equals(cells[1], StringComparison.OrdinalIgnoreCase))
                    ?? throw new TraceFormatException(path, jobs.Count + 2, "class", cells[1], Configuration.Spelling.UnknownClass(cells[1], known));
            jobs.Add(new(arrival, name, size));
        }

        return Create(jobs);
    }

    /// <summary>Makes a trace of jobs in any order.</summary>
    public static JobTrace Create(IEnumerable<TraceJob> jobs)
    {
        List<TraceJob> sorted = [.. jobs.OrderBy(job => job.Arrival)];
        List<string> names = [.. sorted.Select(job => job.ClassName).Distinct()];
        return new([.. sorted.Select(job => (job.Arrival - sorted[0].Arrival, names.IndexOf(job.ClassName), job.Size))], names);
    }

    /// <inheritdoc/>
    public IEnumerator<TraceJob> GetEnumerator() => Enumerable.Range(0, Count).Select(i => this[i]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal double ArrivalAt(int index) => _rows[index].Arrival;

    /// <summary>An index into <see cref="ClassNames"/>.</summary>
    internal int ClassIndexAt(int index) => _rows[index].Class;

    internal double SizeAt(int index) => _rows[index].Size;
}
