using Waitwise.Configuration;
using Waitwise.Simulation;

namespace Waitwise.Cli.Input;

/// <summary>A checked scenario, with the flags applied.</summary>
/// <param name="Title">What to call it in tables and reports.</param>
/// <param name="Scenario">The configuration and the jobs.</param>
/// <param name="Sources">The files that were read, which no output may overwrite.</param>
internal sealed record LoadedInput(string Title, Scenario Scenario, IReadOnlyList<string> Sources)
{
    public Settings Settings { get; } = Settings.From(Scenario.Options);

    /// <summary>What was assumed, left out or found doubtful in the reading. The terminal has shown these already.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public Workload Workload => Scenario.Workload;
}
