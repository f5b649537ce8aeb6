using System.Collections;

namespace Waitwise.Simulation;

/// <summary>Recorded jobs in order of arrival, the first at time 0. Immutable, so threads may share one.</summary>
/// <remarks>Jobs that arrived together keep the order they were given in. Arrivals are kept to the nanosecond.</remarks>
public sealed class JobTrace : IReadOnlyList<TraceJob>
{
    private const double NanosecondsPerSecond = 1e9;

    private readonly JobRows _rows;
    private readonly IReadOnlyList<string?>? _keys;
    private readonly long _origin;

    /// <summary>Takes over the rows, of which there is at least one.</summary>
    internal JobTrace(JobRows rows, IReadOnlyList<string> classNames, KeyTable? keys, NoteList notes, CancellationToken cancellationToken)
    {
        string[] sorted = [.. classNames.Order(StringComparer.OrdinalIgnoreCase)];
        byte[] places = [.. classNames.Select(name => (byte)Array.IndexOf(sorted, name))];
        for (int i = 0; i < rows.Count; i++)
        {
            rows[i].Class = places[rows[i].Class];
        }

        rows.Sort(cancellationToken);
        _rows = rows;
        _keys = keys?.Names;
        _origin = rows[0].Arrival;
        ClassNames = sorted.AsReadOnly();
        Notes = notes.ToArray().AsReadOnly();
        NotesWhenScaled = notes.ToArray(withScale: false);
    }

    /// <summary>The classes that have jobs, in order of name.</summary>
    public IReadOnlyList<string> ClassNames { get; }

    /// <summary>What the reader assumed, left out or found doubtful, in sentences to show to the user.</summary>
    public IReadOnlyList<string> Notes { get; }

    /// <summary>The number of jobs, which is at least 1.</summary>
    public int Count => _rows.Count;

    /// <summary>The notes that still matter once the sizes are scaled to a utilization.</summary>
    internal IReadOnlyList<string> NotesWhenScaled { get; }

    /// <summary>Whether a column of keys was read, or a job from code had a key.</summary>
    internal bool HasKeys => _keys is not null;

    /// <inheritdoc/>
    public TraceJob this[int index]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfNegative(index);
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, Count);
            return new TraceJob(ArrivalAt(index), ClassNames[ClassIndexAt(index)], SizeAt(index)) { Key = KeyAt(index) };
        }
    }

    /// <summary>Reads a table, a JSON file or a text log, gzipped or not. Its content decides which, not its name.</summary>
    /// <param name="path">The file, which is read once and may be a pipe.</param>
    /// <param name="options">What the file does not say for itself.</param>
    /// <param name="cancellationToken">Stops the reading.</param>
    /// <returns>Every job in the file.</returns>
    /// <exception cref="TraceFormatException">The file is wrong, ambiguous or beyond a limit.</exception>
    /// <exception cref="IOException">The file is missing or cannot be read.</exception>
    /// <exception cref="UnauthorizedAccessException">Reading the file is not permitted.</exception>
    public static JobTrace Load(string path, TraceOptions? options = null, CancellationToken cancellationToken = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        if (Directory.Exists(path))
        {
            throw new TraceFormatException(path, null, null, null, "This is a folder. Name a file in it.");
        }

        // A live recorder may still be writing the file.
        const FileShare Share = FileShare.ReadWrite | FileShare.Delete;
        using var file = new FileStream(path, FileMode.Open, FileAccess.Read, Share, bufferSize: 0, FileOptions.SequentialScan);
        return TraceReader.Read(file, path, options ?? new TraceOptions(), cancellationToken);
    }

    /// <summary>Makes a trace of jobs in any order.</summary>
    /// <param name="jobs">At least one job, with arrivals counted from any origin.</param>
    /// <returns>The jobs as a trace.</returns>
    /// <exception cref="ArgumentException">There is no job, or one has an invalid arrival, class, size or key.</exception>
    public static JobTrace Create(IEnumerable<TraceJob> jobs)
    {
        ArgumentNullException.ThrowIfNull(jobs);
        var rows = new JobRows();
        var classes = new ClassTable(known: null);
        var keys = new KeyTable();
        double? origin = null;
        foreach (var job in jobs)
        {
            try
            {
                origin ??= job.Arrival;
                double arrival = job.Arrival - origin.Value;
                int key = keys.NumberOf(job.Key);
                if (!(Math.Abs(arrival) <= (double)TraceLimits.SpanSeconds && job.Size is >= 0 and <= (double)TraceLimits.Size))
                {
                    throw new BadValueException("Its arrival must be within 100 years of the first, and its size from 0 to 1e15.");
                }

                rows.Add(new((long)Math.Round(arrival * NanosecondsPerSecond), job.Size, classes.IndexOf(job.ClassName.AsSpan().Trim())));
                rows.SetKey(rows.Count - 1, key);
            }
            catch (BadValueException exception)
            {
                throw new ArgumentException(FormattableString.Invariant($"The job at index {rows.Count} is invalid. {exception.Message}"), nameof(jobs));
            }
        }

        return rows.Count > 0
            ? new JobTrace(rows, classes.Names, keys.Names.Count > 1 ? keys : null, new NoteList(), CancellationToken.None)
            : throw new ArgumentException("A trace needs at least one job.", nameof(jobs));
    }

    /// <inheritdoc/>
    public IEnumerator<TraceJob> GetEnumerator() => Enumerable.Range(0, Count).Select(i => this[i]).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal double ArrivalAt(int index) => (_rows[index].Arrival - _origin) / NanosecondsPerSecond;

    /// <summary>An index into <see cref="ClassNames"/>.</summary>
    internal int ClassIndexAt(int index) => _rows[index].Class;

    internal double SizeAt(int index) => _rows[index].Size;

    /// <summary>The same instance for every job of a key.</summary>
    internal string? KeyAt(int index) => _keys?[_rows.KeyAt(index)];
}
