using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using NATS.Client.Core;
using NATS.Client.JetStream;
using Waitwise.Nats;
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
    /// <param name="builder">The dispatcher's builder.</param>
    /// <param name="streamName">The stream, which is created if it is missing: 1 to 64 ASCII letters, digits, hyphens or underscores.</param>
    /// <param name="configure">Changes the default settings.</param>
    /// <returns>A builder that takes the types of item to store.</returns>
    /// <exception cref="InvalidOperationException">The dispatcher already has a stream.</exception>
    public static JetStreamBuilder AddJetStream(this WaitwiseBuilder builder, string streamName, Action<JetStreamOptions>? configure = null)
    {
        ArgumentNullException.ThrowIfNull(builder);
        var names = new StreamNames(streamName);
        var services = builder.Services;
        if (services.Any(service => service.ServiceType == typeof(JobStreams)))
        {
            throw new InvalidOperationException("AddJetStream was called twice, but a dispatcher has one stream. Call AddItem for each type on the builder that the first call returns.");
        }

        services.AddOptions<JetStreamOptions>().Configure(options => configure?.Invoke(options)).ValidateOnStart();
        services.AddSingleton<IValidateOptions<JetStreamOptions>, JetStreamOptionsValidator>();
        services.AddSingleton(provider => new JobStreams(FindContext(provider), names, provider.GetRequiredService<IOptions<JetStreamOptions>>().Value));
        services.AddSingleton<FeedService>();
        services.AddHostedService(provider => provider.GetRequiredService<FeedService>());
        services.AddSingleton<IJobSource>(provider => provider.GetRequiredService<FeedService>());
        return new JetStreamBuilder(services);
    }

    private static INatsJSContext FindContext(IServiceProvider services) => services.GetService<INatsJSContext>() ?? new NatsJSContext(
        services.GetService<INatsConnection>()
        ?? services.GetService<INatsClient>()?.Connection
        ?? throw new InvalidOperationException("AddJetStream uses the host's NATS connection, and there is none. Register an INatsConnection, an INatsClient or an INatsJSContext as a singleton."));
}
