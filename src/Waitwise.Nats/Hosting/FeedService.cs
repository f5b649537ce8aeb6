using System.Collections.Frozen;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Waitwise.Dispatching;
using Waitwise.Nats.Consuming;
using Waitwise.Nats.Messages;
using Waitwise.Nats.Streams;
using Waitwise.Telemetry;

namespace Waitwise.Nats.Hosting;

/// <summary>
/// Keeps a feed running for each class that this process consumes. It stops in two steps around the dispatcher's
/// own stop, whatever the order of registration: held jobs go back before it, and the last acknowledgements after it.
/// </summary>
internal sealed class FeedService(
    LiveDispatcher dispatcher,
    JobStreams streams,
    IEnumerable<ItemType> types,
    IOptions<JetStreamOptions> options,
    IOptions<WaitwiseOptions> dispatcherOptions) : IHostedLifecycleService, IJobSource, IDisposable
{
    private static readonly TimeSpan ReloadCheck = TimeSpan.FromSeconds(1);

    // How long each step of a stop waits for a broker that does not answer. Leases run out by themselves.
    private static readonly TimeSpan GiveBackGrace = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan FlushGrace = TimeSpan.FromSeconds(5);

    private readonly Node _node = new(
        dispatcher.Engine,
        streams,
        types.ToFrozenDictionary(type => type.Name),
        options.Value,
        dispatcherOptions.Value.OnJobFailed);

    private readonly Lock _sync = new();
    private readonly List<ClassFeed> _feeds = [];
    private ITimer? _timer;
    private int _classesSeen;
    private bool _isStopping;

    public Task StartingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>No job is taken until the whole host is up. The feeds connect in the background, so a broker that is down fails nothing.</summary>
    public Task StartedAsync(CancellationToken cancellationToken)
    {
        if (_node.Types.Values.Any(type => type.HasHandler))
        {
            AddFeeds();
            _timer = _node.Engine.Clock.CreateTimer(AddFeeds);
            _timer.Change(ReloadCheck, ReloadCheck);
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

    public IEnumerable<(string ClassName, string Cause)> GetOutages()
    {
        ClassFeed[] feeds;
        lock (_sync)
        {
            feeds = [.. _feeds];
        }

        foreach (var feed in feeds)
        {
            if (feed.Outage is { } outage)
            {
                yield return (feed.Lane.Name, outage.Message);
            }
        }
    }

    public void Dispose() => Close().ForEach(feed => feed.Dispose());

    private List<ClassFeed> Close()
    {
        lock (_sync)
        {
            _isStopping = true;
            _timer?.Dispose();
            return _feeds;
        }
    }

    // A reload only ever appends classes.
    private void AddFeeds()
    {
        lock (_sync)
        {
            for (var classes = _node.Engine.Settings.Classes; !_isStopping && _classesSeen < classes.Length; _classesSeen++)
            {
                string name = classes[_classesSeen].Name;
                if (_node.Engine.Intake.FindLane(name) is not { } lane)
                {
                    // The reload is still under way.
                    return;
                }

                if (_node.Options.ConsumedClasses?.Contains(name, StringComparer.OrdinalIgnoreCase) ?? true)
                {
                    _feeds.Add(ClassFeed.Start(_node, lane));
                }
            }
        }
    }
}
