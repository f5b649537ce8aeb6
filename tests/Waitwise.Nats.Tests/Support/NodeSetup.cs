using Microsoft.Extensions.Configuration;

namespace Waitwise.Nats.Tests.Support;

/// <summary>How a test's node differs from one that has the classes "fast" and "slow" and finishes each parcel at once.</summary>
public sealed record NodeSetup
{
    /// <summary>Null makes a process that only submits.</summary>
    public Func<Parcel, CancellationToken, Task>? Handle { get; init; } = (_, _) => Task.CompletedTask;

    public Action<WaitwiseOptions>? Dispatcher { get; init; }

    public Action<JetStreamOptions>? JetStream { get; init; }

    public Action<WaitwiseBuilder, JetStreamBuilder>? More { get; init; }

    public IConfiguration Configuration { get; init; } = new ConfigurationBuilder().Build();
}
