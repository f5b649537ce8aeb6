using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;

namespace Waitwise.Hosting;

/// <summary>The host's services as one dispatcher sees them: Waitwise's own types are that dispatcher's, and all others are shared.</summary>
internal sealed class PartProvider(IServiceProvider host, DispatcherName name) : IServiceProvider
{
    public IServiceProvider Host => host;

    public object? GetService(Type serviceType)
    {
        if (serviceType == typeof(DispatcherName))
        {
            return name;
        }

        if (serviceType == typeof(IServiceProvider))
        {
            return this;
        }

        // The host's answer would be about its own services, not this dispatcher's.
        if (serviceType == typeof(IServiceProviderIsService))
        {
            return null;
        }

        if (name.Value is not { } key)
        {
            return host.GetService(serviceType);
        }

        if (serviceType == typeof(ILoggerFactory))
        {
            return new NamedLoggers(host.GetRequiredService<ILoggerFactory>(), key);
        }

        return IsPart(serviceType) ? host.GetKeyedService(serviceType, key) : host.GetService(serviceType);
    }

    private static bool IsPart(Type type)
    {
        var wrapper = type.IsConstructedGenericType ? type.GetGenericTypeDefinition() : null;
        if (wrapper == typeof(IEnumerable<>) || wrapper == typeof(IOptions<>))
        {
            return IsPart(type.GenericTypeArguments[0]);
        }

        return type.Namespace?.Split('.')[0] == nameof(Waitwise);
    }

    /// <summary>Puts the dispatcher's name at the end of each category, where filters on <c>Waitwise</c> still match.</summary>
    private sealed class NamedLoggers(ILoggerFactory loggers, string name) : ILoggerFactory
    {
        public ILogger CreateLogger(string categoryName) => loggers.CreateLogger($"{categoryName}.{name}");

        public void AddProvider(ILoggerProvider provider) => loggers.AddProvider(provider);

        public void Dispose()
        {
            // The factory is the host's.
        }
    }
}
