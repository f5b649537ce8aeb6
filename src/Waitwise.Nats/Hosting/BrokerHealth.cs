using Microsoft.Extensions.Hosting;
using Waitwise.Configuration;
using Waitwise.Dispatching;
using Waitwise.Nats.Connecting;
using Waitwise.Nats.Consuming;
using Waitwise.Nats.Streams;
using Waitwise.Telemetry;

namespace Waitwise.Nats.Hosting;

/// <summary>
/// Tells the health check what is wrong between this process and the broker. It looks at the stream now and then,
/// since a process that only submits would otherwise learn of an outage by failing a caller.
/// </summary>
internal sealed class BrokerHealth(BrokerPort port, JobStreams streams, FeedService feeds) : IHostedService, IJobSource, IDisposable
{
    private static readonly TimeSpan LookInterval = TimeSpan.FromSeconds(10);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromSeconds(1);

    private readonly Trouble _trouble = new(port);

    // Never disposed: it holds no timer, and the loop may still use its token.
    private readonly CancellationTokenSource _stopping = new();

    public Task StartAsync(CancellationToken cancellationToken)
    {
        _ = BrokerPort.Detach(WatchAsync);
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => _stopping.CancelAsync();

    public void Dispose() => _stopping.Cancel();

    public IEnumerable<SourceProblem> GetProblems()
    {
        if (streams.Link.GaveUp is { } gaveUp)
        {
            yield return new SourceProblem(gaveUp, IsFailure: true);
        }

        var running = feeds.Feeds;
        var outages = ByCause(running, feed => feed.Outage, "Jobs of", "cannot be fetched").ToList();

        // An outage of a feed nearly always has the same cause, and says it already.
        if (outages.Count == 0 && streams.Link.Explain(_trouble.Reported ?? streams.RecentRefusal) is { } failure)
        {
            outages.Add(new SourceProblem($"Jobs cannot be submitted. {Sentence(failure)}"));
        }

        foreach (var problem in outages.Concat(ByCause(running, feed => feed.LetterFailure, "Dead letters of", "cannot be stored")))
        {
            yield return problem;
        }

        if (streams.Jobs.Latest?.Hazard is { } hazard)
        {
            yield return new SourceProblem(hazard);
        }
    }

    private static IEnumerable<SourceProblem> ByCause(ClassFeed[] running, Func<ClassFeed, Exception?> cause, string subject, string predicate) =>
        from feed in running
        let failure = cause(feed)
        where failure is not null
        group Spelling.Quote(feed.ClassName) by Sentence(failure) into classes
        select new SourceProblem($"{subject} {(classes.Count() == 1 ? "class" : "classes")} {string.Join(", ", classes)} {predicate}. {classes.Key}");

    private static string Sentence(Exception failure) => $"{failure.Message.TrimEnd('.')}.";

    private async Task WatchAsync()
    {
        while (!_stopping.IsCancellationRequested)
        {
            try
            {
                await streams.Jobs.RefreshAsync(mayCreate: false, _stopping.Token).ConfigureAwait(false);
                _trouble.Clear();
            }
            catch (Exception exception)
            {
                _trouble.Note(exception);
            }

            await Task.Delay(_trouble.IsOpen ? RetryInterval : LookInterval, port.Time, _stopping.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
