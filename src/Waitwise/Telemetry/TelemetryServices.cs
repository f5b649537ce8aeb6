using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Waitwise.Dispatching;

namespace Waitwise.Telemetry;

/// <summary>Registers the telemetry that every dispatcher has.</summary>
internal static class TelemetryServices
{
    public static void AddTelemetry(this IServiceCollection services)
    {
        services.TryAddSingleton<JobTelemetry>();
        services.TryAddEnumerable(ServiceDescriptor.Singleton<IDispatcherObserver, TargetLog>());
        services.AddHostedService<DispatcherMetrics>();
    }
}
