using Microsoft.Extensions.Configuration;
using NATS.Client.Core;

namespace Waitwise.Nats.Tests.Support;

/// <summary>How a test's node differs from one that has the classes "fast" and "slow" and finishes each parcel at once.</summary>
public sealed record NodeSetup
{
    /// <summary>Takes no target seriously, so that only the broker can degrade the node, however slow the machine.</summary>
    public static void Relax(WaitwiseOptions options)
    {
        foreach (var jobClass in options.Classes.Values)
        {
            jobClass.TargetWait = TimeSpan.FromHours(1);
        }
    }

    /// <summary>Null makes a process that only submits.</summary>
    public Func<Parcel, CancellationToken, Task>? Handle { get; init; } = (_, _) => Task.CompletedTask;

    public Action<WaitwiseOptions>? Dispatcher { get; init; }

    public Action<JetStreamOptions>? JetStream { get; init; }

    public Action<WaitwiseBuilder, JetStreamBuilder>? More { get; init; }

    /// <summary>Makes the node's connection from the broker's address.</summary>
    public Func<string, NatsConnection> Connect { get; init; } = TestNode.Connect;

    public IConfiguration Configuration { get; init; } = new ConfigurationBuilder().Build();
}
