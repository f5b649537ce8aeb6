using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Waitwise.Configuration;
using Waitwise.Hosting;

namespace Waitwise;

/// <summary>Adds dispatchers to a host. Several calls with the same name, or with none, describe one dispatcher and apply in order.</summary>
public static class WaitwiseServiceCollectionExtensions
{
    /// <summary>Adds an <see cref="IJobDispatcher"/> that starts and stops with the host.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configure">Adds the classes and sets any other options.</param>
    /// <returns>A builder for handlers and other optional parts.</returns>
    public static WaitwiseBuilder AddWaitwise(this IServiceCollection services, Action<WaitwiseOptions> configure) =>
        Add(services, name: null, configure);

    /// <summary>Adds an <see cref="IJobDispatcher"/> described by configuration, and follows changes to it.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="configuration">The section that holds <c>Classes</c>, usually <c>Waitwise</c>.</param>
    /// <returns>A builder for handlers and other optional parts.</returns>
    public static WaitwiseBuilder AddWaitwise(this IServiceCollection services, IConfiguration configuration) =>
        Add(services, name: null, configuration);

    /// <summary>Adds a dispatcher with workers of its own, as a keyed <see cref="IJobDispatcher"/> that starts and stops with the host.</summary>
    /// <param name="services">The host's services.</param>
    /// <param name="name">The key of the dispatcher's services, and its name in logs and metrics. Letter case counts.</param>
    /// <param name="configure">Adds the classes and sets any other options.</param>
    /// <returns>A builder for that dispatcher's handlers and other optional parts.</returns>
    public static WaitwiseBuilder AddWaitwise(this IServiceCollection services, string name, Action<WaitwiseOptions> configure) =>
        Add(services, Checked(name), configure);

    /// <summary>
    /// Adds a dispatcher with workers of its own, as a keyed <see cref="IJobDispatcher"/> described by configuration, and follows
    /// changes to it.
    /// </summary>
    /// <param name="services">The host's services.</param>
    /// <param name="name">The key of the dispatcher's services, and its name in logs and metrics. Letter case counts.</param>
    /// <param name="configuration">The section that holds this dispatcher's <c>Classes</c>.</param>
    /// <returns>A builder for that dispatcher's handlers and other optional parts.</returns>
    public static WaitwiseBuilder AddWaitwise(this IServiceCollection services, string name, IConfiguration configuration) =>
        Add(services, Checked(name), configuration);

    private static WaitwiseBuilder Add(IServiceCollection services, string? name, Action<WaitwiseOptions> configure)
    {
        ArgumentNullException.ThrowIfNull(services);
        var builder = new WaitwiseBuilder(services, name).Configure(configure);
        CoreParts.AddOnce(services, new DispatcherName(name));

        // Waitwise.AspNetCore, where the app has it, must report marked endpoints even if the app forgot UseWaitwise, its only call
        // into that package. The names are constants, which the trimmer and Native AOT can follow.
        Func<IServiceProvider, string?, IJobDispatcher> find = static (provider, wanted) => provider.PartsOf(wanted).GetUndecoratedDispatcher();
        Type.GetType("Waitwise.AspNetCore.Requests.Registration, Waitwise.AspNetCore")?.GetMethod("Add")?.Invoke(null, [services, find]);
        return builder;
    }

    private static WaitwiseBuilder Add(IServiceCollection services, string? name, IConfiguration configuration)
    {
        ArgumentNullException.ThrowIfNull(configuration);
        var builder = Add(services, name, options => OptionsReader.Read(configuration, options));
        builder.Parts.AddInstance(new ConfigurationReloader.Source(configuration));
        return builder;
    }

    private static string Checked(string name)
    {
        ArgumentNullException.ThrowIfNull(name);
        return Spelling.IsName(name)
            ? name
            : throw new ArgumentException($"The dispatcher's name is {Spelling.Quote(name)}; it must be {Spelling.NameRule}.", nameof(name));
    }
}
