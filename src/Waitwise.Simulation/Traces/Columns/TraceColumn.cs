namespace Waitwise.Simulation;

/// <summary>A column under the name that the file gives it.</summary>
/// <param name="Role">What it holds.</param>
/// <param name="Name">Its name in the file.</param>
/// <param name="Unit">The unit of its bare numbers, if the options or the file state one.</param>
/// <param name="IsExact">Whether the name is the one asked for, with no unit added.</param>
internal sealed record TraceColumn(ColumnRole Role, string Name, TraceUnit? Unit, bool IsExact);
