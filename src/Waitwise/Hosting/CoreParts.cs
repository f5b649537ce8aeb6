using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;
using Waitwise.Dispatching;
using Waitwise.Policies;
using Waitwise.Power;
using Waitwise.Telemetry;

namespace Waitwise.Hosting;

/// <summary>Registers the parts that every dispatcher has.</summary>
internal static class CoreParts
{
    public static void AddOnce(IServiceCollection services, DispatcherName name)
    {
        var parts = new DispatcherParts(services, name.Value);
        if (parts.Contains<DispatcherService>())
        {
            return;
        }

        services.AddLogging().AddMetrics().AddSingleton(name);
        services.TryAddSingleton(TimeProvider.System);
        if (name.Value is not null)
        {
            parts.TryAdd(provider => CreateNamedOptions(provider, name.Value));
        }

        parts.TryAdd<FaultLog>();
        parts.TryAdd<JobTelemetry>();
        parts.Add<IDispatcherObserver>(provider => ActivatorUtilities.CreateInstance<TargetLog>(provider));
        parts.TryAdd<IMachine>(provider => ActivatorUtilities.CreateInstance<PowerSystem>(provider));
        parts.TryAdd(CreateDispatcher);
        parts.TryAdd<IJobDispatcher>(provider => provider.GetRequiredService<LiveDispatcher>());
        parts.TryAdd<ConfigurationReloader>();
        parts.AddHosted<DispatcherMetrics>();
        parts.AddHosted<DispatcherService>();
    }

    // Validated here, where an error can still say which dispatcher it is about.
    private static IOptions<WaitwiseOptions> CreateNamedOptions(IServiceProvider parts, string name)
    {
        var options = parts.GetRequiredService<IOptionsFactory<WaitwiseOptions>>().Create(name);
        if (OptionsValidator.FindErrors(options) is { Count: > 0 } errors)
        {
            throw new OptionsValidationException(name, typeof(WaitwiseOptions), errors.Select(error => $"Dispatcher {Spelling.Quote(name)}: {error}"));
        }

        return Options.Create(options);
    }

    private static LiveDispatcher CreateDispatcher(IServiceProvider parts)
    {
        var logger = parts.GetRequiredService<ILoggerFactory>().CreateLogger(TelemetryNames.Source);
        foreach (string change in parts.GetRequiredService<IOptions<WaitwiseOptions>>().Value.Overrides.Found)
        {
            logger.SettingOverridden(change);
        }

        return ActivatorUtilities.CreateInstance<LiveDispatcher>(parts);
    }
}
