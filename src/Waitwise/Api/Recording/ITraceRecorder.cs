namespace Waitwise;

/// <summary>Shows how the recording that <c>RecordTrace</c> set up is going. Safe to read from any thread.</summary>
/// <remarks>Once the host has stopped, <see cref="WrittenRows"/> plus <see cref="DroppedRows"/> is the number of jobs that ended.</remarks>
public interface ITraceRecorder
{
    /// <summary>The full path of the file, or null until it has been created.</summary>
    string? Path { get; }

    /// <summary>The jobs whose rows are in the file.</summary>
    long WrittenRows { get; }

    /// <summary>The jobs that have no row: the disk was too slow or had failed, or the file was at its size limit.</summary>
    long DroppedRows { get; }
}
