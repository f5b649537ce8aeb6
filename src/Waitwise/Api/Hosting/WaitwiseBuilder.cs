using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Waitwise.Hosting;
using Waitwise.Power;

namespace Waitwise;

/// <summary>Adds optional parts to a host's dispatcher.</summary>
/// <remarks>For a named dispatcher, each service mentioned here is a keyed service, with <see cref="Name"/> as its key.</remarks>
public sealed class WaitwiseBuilder
{
    internal WaitwiseBuilder(IServiceCollection services, string? name)
    {
        Services = services;
        Name = name;
        Parts = new DispatcherParts(services, name);
    }

    /// <summary>The host's services.</summary>
    public IServiceCollection Services { get; }

    /// <summary>The dispatcher's name, or null for the unnamed one.</summary>
    public string? Name { get; }

    internal DispatcherParts Parts { get; }

    /// <summary>Changes the options after those set so far, for example to add callbacks to what configuration says.</summary>
    /// <param name="configure">Sets options. It runs again on each reload.</param>
    /// <returns>This builder.</returns>
    public WaitwiseBuilder Configure(Action<WaitwiseOptions> configure)
    {
        ArgumentNullException.ThrowIfNull(configure);
        Services.Configure<WaitwiseOptions>(Name ?? Options.DefaultName, options => options.Overrides.Run(options, this, configure));
        return this;
    }

    /// <summary>
    /// Says which class each item of a type belongs to. For a classifier that needs services, register an
    /// <see cref="IJobClassifier{TItem}"/> singleton instead.
    /// </summary>
    /// <typeparam name="TItem">The type of item.</typeparam>
    /// <param name="classify">Returns the name of an item's class.</param>
    /// <returns>This builder.</returns>
    public WaitwiseBuilder AddClassifier<TItem>(Func<TItem, string> classify)
    {
        ArgumentNullException.ThrowIfNull(classify);
        Parts.AddInstance<IJobClassifier<TItem>>(new DelegateClassifier<TItem>(classify));
        return this;
    }

    /// <summary>Gives each item of a type a key, such as its customer, so that the keys share their class's time fairly.</summary>
    /// <typeparam name="TItem">The type of item.</typeparam>
    /// <param name="selectKey">Returns an item's key. Items for which it returns null or an empty string share one. It runs on the submitter's thread.</param>
    /// <returns>This builder.</returns>
    public WaitwiseBuilder AddKeySelector<TItem>(Func<TItem, string?> selectKey)
    {
        ArgumentNullException.ThrowIfNull(selectKey);
        Parts.AddInstance(new ItemRouter<TItem>.KeySelector(selectKey));
        return this;
    }

    /// <summary>
    /// Handles items of a type, each in a service scope of its own, and adds the <see cref="IJobQueue{TItem}"/>
    /// and <see cref="ILocalJobQueue{TItem}"/> that take them. The type also needs a classifier.
    /// </summary>
    /// <typeparam name="TItem">The type of item.</typeparam>
    /// <typeparam name="THandler">The handler, which is created for each item.</typeparam>
    /// <returns>This builder.</returns>
    public WaitwiseBuilder AddHandler<TItem, [DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicConstructors)] THandler>()
        where THandler : class, IJobHandler<TItem>
    {
        Services.Add(new ServiceDescriptor(typeof(IJobHandler<TItem>), Name, typeof(THandler), ServiceLifetime.Scoped));
        Parts.TryAdd(parts => new HandlerRunner<TItem>(parts.GetRequiredService<IServiceScopeFactory>(), Name));
        Parts.TryAdd<ILocalJobQueue<TItem>>(parts => new LocalJobQueue<TItem>(parts));
        Parts.TryAdd<IJobQueue<TItem>>(parts => parts.GetRequiredService<ILocalJobQueue<TItem>>());
        return this;
    }

    /// <summary>
    /// Puts power levels into force through a callback. For an actuator that needs services, register an
    /// <see cref="IPowerActuator"/> singleton instead.
    /// </summary>
    /// <param name="apply">Called as <see cref="IPowerActuator.Apply"/> is.</param>
    /// <returns>This builder.</returns>
    public WaitwiseBuilder AddActuator(Action<PowerLevel> apply)
    {
        ArgumentNullException.ThrowIfNull(apply);
        Parts.AddInstance<IPowerActuator>(new CallbackActuator(apply));
        return this;
    }

    private sealed class DelegateClassifier<TItem>(Func<TItem, string> classify) : IJobClassifier<TItem>
    {
        public string Classify(TItem item) => classify(item);
    }
}
