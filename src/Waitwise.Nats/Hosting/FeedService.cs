using System.Collections.Frozen;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Waitwise.Dispatching;
using Waitwise.Nats.Consuming;
using Waitwise.Nats.Messages;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Hosting;

/// <summary>
/// Keeps a feed running for each class that this process consumes. It stops in two steps around the dispatcher's
/// own stop, whatever the order of registration: held jobs go back before it, and the last acknowledgements after it.
/// </summary>
internal sealed class FeedService(
    BrokerPort port,
    JobStreams streams,
    IEnumerable<ItemType> types,
    IOptions<JetStreamOptions> options,
    IOptions<WaitwiseOptions> dispatcherOptions) : IHostedLifecycleService, IDisposable
{
    private static readonly TimeSpan ReloadCheck = TimeSpan.FromSeconds(1);

    // How long each step of a stop waits for a broker that does not answer. Leases run out by themselves.
    private static readonly TimeSpan GiveBackGrace = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FlushGrace = TimeSpan.FromSeconds(5);

    private readonly Node _node = new(port, streams, types.ToFrozenDictionary(type => type.Name), options.Value, dispatcherOptions.Value.OnJobFailed);
    private readonly Lock _sync = new();
    private readonly List<ClassFeed> _feeds = [];
    private readonly PeriodicTimer _reloads = new(Timeout.InfiniteTimeSpan, port.Time);
    private int _classesSeen;
    private bool _isStopping;

    public ClassFeed[] Feeds
    {
        get
        {
            lock (_sync)
            {
                return [.. _feeds];
            }
        }
    }

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>No job is taken until the whole host is up. The feeds connect in the background, so a broker that is down fails nothing.</summary>
    public Task StartedAsync(CancellationToken cancellationToken)
    {
        if (_node.Types.Values.Any(type => type.HasHandler))
        {
            AddFeeds();
            _ = BrokerPort.Detach(FollowReloadsAsync);
        }

        return Task.CompletedTask;
    }

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.WhenAll(Close().Select(feed => feed.GiveBackAsync(GiveBackGrace)));

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // The host's token is left out: it is already cancelled when jobs had to be cut short, and those must still go back.
    public async Task StoppedAsync(CancellationToken cancellationToken)
    {
        await Task.WhenAll(Close().Select(feed => feed.FlushAsync(FlushGrace))).ConfigureAwait(false);
        Dispose();
    }

    public void Dispose() => Close().ForEach(feed => feed.Dispose());

    private List<ClassFeed> Close()
    {
        lock (_sync)
        {
            _isStopping = true;
            _reloads.Dispose();
            return _feeds;
        }
    }

    private async Task FollowReloadsAsync()
    {
        _reloads.Period = ReloadCheck;
        while (await _reloads.WaitForNextTickAsync().ConfigureAwait(false))
        {
            AddFeeds();
        }
    }

    private void AddFeeds()
    {
        lock (_sync)
        {
            foreach (string name in port.ClassNames.Skip(_classesSeen))
            {
                // A class is missing while its reload is still under way.
                if (_isStopping || port.FindClass(name) is not { } jobClass)
                {
                    return;
                }

                _classesSeen++;
                if (_node.Options.ConsumedClasses?.Contains(name, StringComparer.OrdinalIgnoreCase) ?? true)
                {
                    _feeds.Add(ClassFeed.Start(_node, jobClass));
                }
            }
        }
    }
}
