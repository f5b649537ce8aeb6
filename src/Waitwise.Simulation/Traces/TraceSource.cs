namespace Waitwise.Simulation;

/// <summary>What is known of the file that is being read: what the user said, and what its layout has shown.</summary>
internal sealed class TraceSource(string file, TraceOptions options)
{
    public TraceOptions Options => options;

    public NoteList Notes { get; } = new();

    /// <summary>The decimal mark of a number that reads two ways, if no other number settles it.</summary>
    public char UsualDecimalMark { get; set; } = '.';

    /// <summary>Whether the live recorder wrote it. Its units and times are then known, and an empty size stands for a job that never ran.</summary>
    public bool IsRecording { get; set; }

    /// <summary>Whether its format prescribes that a row's date and time are those of the job's end.</summary>
    public bool IsStampedAtEnd { get; set; }

    public TraceFormatException Error(long? line, string problem, string? column = null, string? value = null) => new(file, line, column, value, problem);
}
