namespace Waitwise.Simulation;

/// <summary>What a column holds. The times come first.</summary>
internal enum ColumnRole
{
    Arrival,
    Start,
    End,
    Size,
    Class,
    Key,
    Filter,
}
