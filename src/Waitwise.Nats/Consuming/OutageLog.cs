namespace Waitwise.Nats.Consuming;

/// <summary>Logs the start and end of a feed's outages. It has a loop of its own because the feed's calls hang while the connection is down.</summary>
internal sealed class OutageLog(Node node, ClassFeed feed, CancellationToken closing)
{
    private const double ComplaintInterval = 60;

    private static readonly TimeSpan CheckInterval = TimeSpan.FromSeconds(1);

    private double? _complainedAt;

    public async Task RunAsync()
    {
        // A feed that is closing has no outage, which is no recovery. So the token is read second.
        for (var outage = feed.Outage; !closing.IsCancellationRequested; outage = feed.Outage)
        {
            Report(outage);
            await Task.Delay(CheckInterval, node.Port.Time, closing).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void Report(Exception? outage)
    {
        if (outage is null && _complainedAt is not null)
        {
            _complainedAt = null;
            node.Log(log => log.FeedRestored(feed.ClassName));
        }
        else if (outage is not null && !(node.Now - _complainedAt < ComplaintInterval))
        {
            _complainedAt = node.Now;
            node.Log(log => log.FeedInterrupted(outage, feed.ClassName));
        }
    }
}
