using Waitwise.Configuration;
using Waitwise.Simulation.Engine;

namespace Waitwise.Simulation;

/// <summary>Runs a configuration in virtual time, through the same scheduling code as the live dispatcher.</summary>
public static class Simulator
{
    /// <summary>Runs until the last job has finished. The same arguments give the same result.</summary>
    /// <param name="options">The configuration, as a host would have it. <see cref="JobClassOptions.RunTimeout"/> and the callbacks are not simulated.</param>
    /// <param name="workload">The jobs.</param>
    /// <param name="simulation">Callbacks, and the true speeds of the levels.</param>
    /// <param name="cancellationToken">Stops the run.</param>
    /// <exception cref="Microsoft.Extensions.Options.OptionsValidationException">The configuration is invalid.</exception>
    /// <exception cref="ArgumentException">A job is invalid, or its class is not configured.</exception>
    public static SimulationResult Run(
        WaitwiseOptions options, Workload workload, SimulationOptions? simulation = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(options);
        ArgumentNullException.ThrowIfNull(workload);
        return Run(Settings.From(options), workload, simulation, cancellationToken);
    }

    internal static SimulationResult Run(
        Settings settings, Workload workload, SimulationOptions? simulation = null, CancellationToken cancellationToken = default)
    {
        using var source = workload.Open(settings);
        return new SimulationRun(settings, source, simulation, cancellationToken).Run();
    }
}
