using Microsoft.Extensions.DependencyInjection;
using Waitwise.Configuration;
using Waitwise.Dispatching;

namespace Waitwise.Hosting;

/// <summary>Finds one dispatcher's parts among a host's services.</summary>
internal static class PartLookup
{
    /// <param name="services">The host's services, or a scope of them.</param>
    /// <param name="name">The dispatcher's name, or null for the unnamed one.</param>
    public static IServiceProvider PartsOf(this IServiceProvider services, string? name) => new PartProvider(HostOf(services), new DispatcherName(name));

    /// <param name="parts">What <see cref="PartsOf"/> returned.</param>
    /// <exception cref="InvalidOperationException">The host has no such dispatcher.</exception>
    public static IJobDispatcher RequireDispatcher(this IServiceProvider parts)
    {
        if (parts.GetService<IJobDispatcher>() is { } dispatcher)
        {
            return dispatcher;
        }

        string? wanted = (parts as PartProvider)?.GetRequiredService<DispatcherName>().Value;
        string missing = wanted is null
            ? "There is no unnamed dispatcher. Call AddWaitwise on the host's services."
            : $"There is no dispatcher named {Spelling.Quote(wanted)}. Call AddWaitwise with that name, in the same letter case.";
        string[] names = [.. HostOf(parts).GetServices<DispatcherName>().Select(name => name.Value).OfType<string>().Select(Spelling.Quote)];
        throw new InvalidOperationException(names.Length == 0 ? missing : $"{missing} The named dispatchers are {string.Join(", ", names)}.");
    }

    /// <summary>Looks past a decorator that the app has registered, through which a lease could not refuse a full class.</summary>
    public static IJobDispatcher GetUndecoratedDispatcher(this IServiceProvider parts) => parts.GetService<LiveDispatcher>() ?? parts.RequireDispatcher();

    private static IServiceProvider HostOf(IServiceProvider services) => (services as PartProvider)?.Host ?? services;
}
