using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Waitwise.Telemetry;

namespace Waitwise;

/// <summary>Adds the dispatcher to a host's health checks.</summary>
public static class WaitwiseHealthChecksBuilderExtensions
{
    /// <summary>Adds a check that is degraded while a class misses its target or cannot be fetched from its broker, and fails while a job is stuck or the dispatcher is not running.</summary>
    /// <param name="builder">The host's health checks.</param>
    /// <param name="name">The name of the check.</param>
    /// <param name="failureStatus">What a failure is reported as. The default is <see cref="HealthStatus.Unhealthy"/>.</param>
    /// <param name="tags">Tags by which endpoints can choose their checks.</param>
    /// <returns>The same builder.</returns>
    public static IHealthChecksBuilder AddWaitwiseCheck(this IHealthChecksBuilder builder, string name = "waitwise", HealthStatus? failureStatus = null, IEnumerable<string>? tags = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.Add(new HealthCheckRegistration(
            name,
            provider => new DispatcherHealthCheck(provider.GetRequiredService<IJobDispatcher>(), provider.GetServices<IJobSource>()),
            failureStatus,
            tags));
    }
}
