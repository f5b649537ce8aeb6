using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Waitwise.Hosting;

/// <summary>
/// Registers the singletons of one dispatcher: under its name as their key, or with no key for the unnamed one.
/// Each is made from that dispatcher's <see cref="PartProvider"/>, so no part needs to know about the others' names.
/// </summary>
internal sealed class DispatcherParts(IServiceCollection services, string? name)
{
    public bool Contains<TService>() => services.Any(service => service.ServiceType == typeof(TService) && Equals(service.ServiceKey, name));

    public void Add<TService>(Func<IServiceProvider, TService> create)
        where TService : class
    {
        // The unnamed dispatcher must work in containers that have no keyed services.
        if (name is null)
        {
            services.AddSingleton(provider => create(provider.PartsOf(name)));
        }
        else
        {
            services.AddKeyedSingleton(name, (provider, _) => create(provider.PartsOf(name)));
        }
    }

    /// <summary>Adds a part that users may look for among the descriptors, or that the container must not dispose.</summary>
    public void AddInstance<TService>(TService instance)
        where TService : class =>
        services.Add(new ServiceDescriptor(typeof(TService), name, instance));

    public void TryAdd<TService>(Func<IServiceProvider, TService> create)
        where TService : class
    {
        if (!Contains<TService>())
        {
            Add(create);
        }
    }

    public void TryAdd<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] TPart>()
        where TPart : class =>
        TryAdd(parts => ActivatorUtilities.CreateInstance<TPart>(parts));

    /// <summary>Adds a part that starts and stops with the host, unless the dispatcher already has it.</summary>
    public void AddHosted<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] TPart>()
        where TPart : class, IHostedService
    {
        if (!Contains<TPart>())
        {
            TryAdd<TPart>();
            services.AddSingleton<IHostedService, TPart>(provider => provider.PartsOf(name).GetRequiredService<TPart>());
        }
    }
}
