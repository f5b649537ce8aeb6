namespace Waitwise.Simulation;

/// <summary>One job of a trace.</summary>
/// <param name="Arrival">When the job arrived, in seconds.</param>
/// <param name="ClassName">The job's class.</param>
/// <param name="Size">Seconds of work at speed 1.</param>
public readonly record struct TraceJob(double Arrival, string ClassName, double Size)
{
    /// <summary>Whose job it is, such as a customer, or <see langword="null"/> if it has no key. Letter case matters.</summary>
    public string? Key { get; init; }
}
