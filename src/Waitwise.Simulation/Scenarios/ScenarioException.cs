namespace Waitwise.Simulation;

/// <summary>A scenario is wrong. The message has a line for each fault, and is safe to print.</summary>
public sealed class ScenarioException : FormatException
{
    internal ScenarioException(params IReadOnlyList<string> errors)
        : base(string.Join(Environment.NewLine, errors)) => Errors = errors;

    /// <summary>Each fault, with its place, its value and what is allowed.</summary>
    public IReadOnlyList<string> Errors { get; }
}
