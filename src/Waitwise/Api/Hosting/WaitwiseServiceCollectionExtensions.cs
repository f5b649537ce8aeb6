using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Waitwise.Configuration;
using Waitwise.Dispatching;
using Waitwise.Hosting;
using Waitwise.Policies;
using Waitwise.Telemetry;

namespace Waitwise;

/// <summary>Adds the dispatcher to a host. Several calls describe one dispatcher, and apply in order.</summary>
public static class WaitwiseServiceCollectionExtensions
{
    /// <summary>Adds an <see cref="IJobDispatcher"/> that starts and stops with the host.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configure">Adds the classes and sets any other options.</param>
    /// <returns>A builder for handlers and other optional parts.</returns>
    public static WaitwiseBuilder AddWaitwise(this IServiceCollection services, Action<WaitwiseOptions> configure)
    {
        ArgumentNullException.ThrowIfNull(services);
        ArgumentNullException.ThrowIfNull(configure);
        services.AddLogging().AddMetrics().Configure(configure);
        services.TryAddSingleton(TimeProvider.System);
        services.TryAddSingleton<FaultLog>();
        services.AddTelemetry();
        services.TryAddSingleton<IMachine, Power.PowerSystem>();
        services.TryAddSingleton<LiveDispatcher>();
        services.TryAddSingleton<IJobDispatcher>(provider => provider.GetRequiredService<LiveDispatcher>());
        services.TryAddSingleton<ConfigurationReloader>();
        services.AddHostedService<DispatcherService>();
        return new WaitwiseBuilder(services);
    }

    /// <summary>Adds an <see cref="IJobDispatcher"/> described by configuration, and follows changes to it.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">The section that holds <c>Classes</c>, usually <c>Waitwise</c>.</param>
    /// <returns>A builder for handlers and other optional parts.</returns>
    public static WaitwiseBuilder AddWaitwise(this IServiceCollection services, IConfiguration configuration)
    {
        ArgumentNullException.ThrowIfNull(configuration);
        var builder = services.AddWaitwise(options => OptionsReader.Read(configuration, options));
        services.AddSingleton(new ConfigurationReloader.Source(configuration));
        return builder;
    }
}
