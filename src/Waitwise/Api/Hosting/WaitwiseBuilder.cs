using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Waitwise.Hosting;
using Waitwise.Power;

namespace Waitwise;

/// <summary>Adds optional parts to a host's dispatcher.</summary>
public sealed class WaitwiseBuilder
{
    internal WaitwiseBuilder(IServiceCollection services) => Services = services;

    /// <summary>The host's services.</summary>
    public IServiceCollection Services { get; }

    /// <summary>Changes the options after those set so far, for example to add callbacks to what configuration says.</summary>
    /// <param name="configure">Sets options. It runs again on each reload.</param>
    /// <returns>This builder.</returns>
    public WaitwiseBuilder Configure(Action<WaitwiseOptions> configure)
    {
        Services.Configure(configure);
        return this;
    }

    /// <summary>Says which class each item of a type belongs to. For a classifier that needs services, register an <see cref="IJobClassifier{TItem}"/> singleton instead.</summary>
    /// <typeparam name="TItem">The type of item.</typeparam>
    /// <param name="classify">Returns the name of an item's class.</param>
    /// <returns>This builder.</returns>
    public WaitwiseBuilder AddClassifier<TItem>(Func<TItem, string> classify)
    {
        ArgumentNullException.ThrowIfNull(classify);
        Services.AddSingleton<IJobClassifier<TItem>>(new DelegateClassifier<TItem>(classify));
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
        Services.AddScoped<IJobHandler<TItem>, THandler>();
        Services.TryAddSingleton(provider => new HandlerRunner<TItem>(provider.GetRequiredService<IServiceScopeFactory>()));
        Services.TryAddSingleton<ILocalJobQueue<TItem>>(provider => new LocalJobQueue<TItem>(provider));
        Services.TryAddSingleton<IJobQueue<TItem>>(provider => provider.GetRequiredService<ILocalJobQueue<TItem>>());
        return this;
    }

    /// <summary>Puts power levels into force through a callback. For an actuator that needs services, register an <see cref="IPowerActuator"/> singleton instead.</summary>
    /// <param name="apply">Called as <see cref="IPowerActuator.Apply"/> is.</param>
    /// <returns>This builder.</returns>
    public WaitwiseBuilder AddActuator(Action<PowerLevel> apply)
    {
        ArgumentNullException.ThrowIfNull(apply);
        Services.AddSingleton<IPowerActuator>(new CallbackActuator(apply));
        return this;
    }

    private sealed class DelegateClassifier<TItem>(Func<TItem, string> classify) : IJobClassifier<TItem>
    {
        public string Classify(TItem item) => classify(item);
    }
}
