using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Waitwise.Hosting;
using Waitwise.Telemetry;

namespace Waitwise;

/// <summary>Adds the dispatcher to a host's health checks.</summary>
public static class WaitwiseHealthChecksBuilderExtensions
{
    /// <summary>
    /// Adds a check of the unnamed dispatcher. It is degraded while a class misses its target or cannot be fetched from its broker,
    /// and fails while a job is stuck or the dispatcher is not running.
    /// </summary>
    /// <param name="builder">The host's health checks.</param>
    /// <param name="name">The name of the check.</param>
    /// <param name="failureStatus">What a failure is reported as. The default is <see cref="HealthStatus.Unhealthy"/>.</param>
    /// <param name="tags">Tags by which endpoints can choose their checks.</param>
    /// <returns>The same builder.</returns>
    public static IHealthChecksBuilder AddWaitwiseCheck(
        this IHealthChecksBuilder builder, string name = "waitwise", HealthStatus? failureStatus = null, IEnumerable<string>? tags = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        return builder.Add(new HealthCheckRegistration(name, provider => Create(provider.PartsOf(null)), failureStatus, tags));
    }

    /// <summary>Adds the same check as <see cref="AddWaitwiseCheck"/>, of a named dispatcher.</summary>
    /// <param name="builder">The host's health checks.</param>
    /// <param name="dispatcherName">The name given to <c>AddWaitwise</c>.</param>
    /// <param name="name">The name of the check. The default is <c>waitwise-</c> and the dispatcher's name.</param>
    /// <param name="failureStatus">What a failure is reported as. The default is <see cref="HealthStatus.Unhealthy"/>.</param>
    /// <param name="tags">Tags by which endpoints can choose their checks.</param>
    /// <returns>The same builder.</returns>
    public static IHealthChecksBuilder AddNamedWaitwiseCheck(
        this IHealthChecksBuilder builder, string dispatcherName, string? name = null, HealthStatus? failureStatus = null, IEnumerable<string>? tags = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentException.ThrowIfNullOrWhiteSpace(dispatcherName);
        name ??= $"waitwise-{dispatcherName}";
        return builder.Add(new HealthCheckRegistration(name, provider => Create(provider.PartsOf(dispatcherName)), failureStatus, tags));
    }

    private static DispatcherHealthCheck Create(IServiceProvider parts) => new(parts.RequireDispatcher(), parts.GetServices<IJobSource>());
}
