namespace Waitwise.Simulation;

/// <summary>Says what is wrong with one value. Whoever knows its line and column turns this into a <see cref="TraceFormatException"/>.</summary>
internal sealed class BadValueException(string problem) : FormatException(problem);
