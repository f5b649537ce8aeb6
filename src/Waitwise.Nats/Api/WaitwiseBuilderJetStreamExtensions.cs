using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using NATS.Client.Core;
using NATS.Client.JetStream;
using Waitwise.Dispatching;
using Waitwise.Hosting;
using Waitwise.Nats;
using Waitwise.Nats.Connecting;
using Waitwise.Nats.DeadLetters;
using Waitwise.Nats.Hosting;
using Waitwise.Nats.Streams;
using Waitwise.Telemetry;

namespace Waitwise;

/// <summary>Keeps a dispatcher's jobs in NATS JetStream, where they outlive the process and any node can run them.</summary>
public static class WaitwiseBuilderJetStreamExtensions
{
    /// <summary>
    /// Joins this process to the others that use the same stream. It connects through the host's own
    /// <see cref="INatsJSContext"/>, <see cref="INatsConnection"/> or <see cref="INatsClient"/>, whichever it finds first.
    /// </summary>
    /// <remarks>For a named dispatcher, the queues and the <see cref="IDeadLetterStore"/> are keyed services, with its name as their key.</remarks>
    /// <param name="builder">The dispatcher's builder.</param>
    /// <param name="streamName">The stream, which is created if it is missing: 1 to 64 ASCII letters, digits, hyphens or underscores.</param>
    /// <param name="configure">Changes the default settings.</param>
    /// <returns>A builder that takes the types of item to store.</returns>
    /// <exception cref="InvalidOperationException">The dispatcher already has a stream.</exception>
    public static JetStreamBuilder AddJetStream(this WaitwiseBuilder builder, string streamName, Action<JetStreamOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        var names = new StreamNames(streamName);
        var parts = builder.Parts;
        if (parts.Contains<JobStreams>())
        {
            throw new InvalidOperationException(
                "AddJetStream was called twice, but a dispatcher has one stream. Call AddItem for each type on the builder that the first call returns.");
        }

        AddOptions(builder, configure);
        parts.TryAdd<BrokerPort>();
        parts.Add(services => new BrokerLink(FindContext(services), services.GetRequiredService<BrokerPort>()));
        parts.Add(services => new JobStreams(
            services.GetRequiredService<BrokerLink>(),
            services.GetRequiredService<BrokerPort>(),
            names,
            services.GetRequiredService<IOptions<JetStreamOptions>>().Value));
        parts.Add<IDeadLetterStore>(services => ActivatorUtilities.CreateInstance<DeadLetterStore>(services));
        parts.AddHosted<FeedService>();
        parts.AddHosted<BrokerHealth>();
        parts.Add<IJobSource>(services => services.GetRequiredService<BrokerHealth>());
        return new JetStreamBuilder(builder);
    }

    private static void AddOptions(WaitwiseBuilder builder, Action<JetStreamOptions>? configure)
    {
        string name = builder.Name ?? Options.DefaultName;
        builder.Services.AddOptions<JetStreamOptions>(name).Configure(options => configure?.Invoke(options)).ValidateOnStart();
        builder.Services.AddSingleton<IValidateOptions<JetStreamOptions>>(provider =>
            new JetStreamOptionsValidator(name, () => provider.PartsOf(builder.Name).GetRequiredService<IOptions<WaitwiseOptions>>().Value));
        if (builder.Name is not null)
        {
            builder.Parts.Add(services => Options.Create(services.GetRequiredService<IOptionsFactory<JetStreamOptions>>().Create(name)));
        }
    }

    private static INatsJSContext FindContext(IServiceProvider services) => services.GetService<INatsJSContext>() ?? new NatsJSContext(
        services.GetService<INatsConnection>()
        ?? services.GetService<INatsClient>()?.Connection
        ?? throw new InvalidOperationException(
            "AddJetStream uses the host's NATS connection, and there is none. " +
            "Register an INatsConnection, an INatsClient or an INatsJSContext as a singleton."));
}
