using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;

namespace Waitwise.AspNetCore.Requests;

/// <summary>
/// What <c>AddWaitwise</c> hands to this package. It calls by name, because an app that forgets <c>UseWaitwise</c> may run no other code from
/// here.
/// </summary>
/// <param name="FindDispatcher">Finds a dispatcher by its name or throws, looking past any decorator: through one, a lease cannot refuse a full class.</param>
internal sealed record Registration(Func<IServiceProvider, string?, IJobDispatcher> FindDispatcher)
{
    /// <summary>For when <c>AddWaitwise</c> could not find this package, as it cannot in another load context.</summary>
    public static Registration Fallback { get; } = new(static (services, name) => services.GetRequiredKeyedService<IJobDispatcher>(name));

    public static void Add(IServiceCollection services, Func<IServiceProvider, string?, IJobDispatcher> findDispatcher)
    {
        services.TryAddSingleton(new Registration(findDispatcher));
        services.TryAddSingleton<MarkCheck>();
        services.TryAddEnumerable(ServiceDescriptor.Singleton<IStartupFilter, MarkCheck>(provider => provider.GetRequiredService<MarkCheck>()));
    }
}
