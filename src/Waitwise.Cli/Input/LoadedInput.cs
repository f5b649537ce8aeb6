using Waitwise.Configuration;
using Waitwise.Simulation;

namespace Waitwise.Cli.Input;

/// <summary>A checked scenario, with the flags applied.</summary>
/// <param name="Title">What to call it in tables and reports.</param>
/// <param name="Settings">The configuration.</param>
/// <param name="Workload">The jobs.</param>
/// <param name="Sources">The files that were read, which no output may overwrite.</param>
internal sealed record LoadedInput(string Title, Settings Settings, Workload Workload, IReadOnlyList<string> Sources);
