namespace Waitwise.Simulation;

/// <summary>The fields of one row of a table, however they were parted.</summary>
internal interface IRow
{
    int Count { get; }

    /// <summary>A field without the space around it.</summary>
    ReadOnlySpan<char> this[int place] { get; }
}
