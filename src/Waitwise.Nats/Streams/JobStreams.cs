using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Dispatching;
using Waitwise.Nats.Connecting;

namespace Waitwise.Nats.Streams;

/// <summary>The job stream, its consumers and its dead-letter stream. Neither stream depends on the other.</summary>
internal sealed class JobStreams
{
    private const double RefusalSeconds = 60;

    private static readonly TimeSpan DeadLetterGrace = TimeSpan.FromSeconds(2);

    private readonly BrokerPort _port;
    private readonly StreamLayout _layout;
    private readonly Lazy<Task> _deadLettersTried;
    private volatile Refusal? _refusal;

    public JobStreams(BrokerLink link, BrokerPort port, StreamNames names, JetStreamOptions options)
    {
        Link = link;
        Names = names;
        _port = port;
        _layout = new StreamLayout(names, options);
        _deadLettersTried = new(() => BrokerPort.Detach(TryDeadLettersAsync));
        var jobs = new StreamKeeper(link, port, _layout.Jobs, _layout.JobLimits, _layout.CheckJobs)
        {
            BeforeCreating = () => _deadLettersTried.Value,
            Leftovers = new Leftovers(port, DescribeAsync),
        };
        var letters = new StreamKeeper(link, port, _layout.DeadLetters, _layout.DeadLetterLimits, (found, _) => _layout.CheckDeadLetters(found));
        Jobs = new StreamRoom(jobs, port);
        DeadLetters = new StreamRoom(letters, port);
    }

    public BrokerLink Link { get; }

    public StreamNames Names { get; }

    public StreamRoom Jobs { get; }

    public StreamRoom DeadLetters { get; }

    /// <summary>Why the broker refused the latest job in spite of having room, if that was within the last minute.</summary>
    public Exception? RecentRefusal => _refusal is { } refusal && _port.Now - refusal.At < RefusalSeconds ? refusal.Cause : null;

    /// <summary>Returns false if the broker already had a job with this id.</summary>
    public async ValueTask<bool> StoreJobAsync(string subject, NatsHeaders headers, ReadOnlyMemory<byte> body, int reserve, CancellationToken cancellationToken)
    {
        using var write = new StreamWrite(Link, Jobs, subject, headers, body);
        try
        {
            bool isNew = await write.RunAsync(reserve, cancellationToken).ConfigureAwait(false);
            _refusal = null;
            return isNew;
        }
        catch (NatsException exception) when (exception is NatsJSApiException or BrokerErrors.NoPermissionException)
        {
            _refusal = new Refusal(exception, _port.Now);
            throw;
        }
    }

    public async ValueTask StoreDeadLetterAsync(string className, NatsHeaders headers, ReadOnlyMemory<byte> body, CancellationToken cancellationToken)
    {
        using var write = new StreamWrite(Link, DeadLetters, Names.DeadLetterSubject(className), headers, body);
        await write.RunAsync(reserve: 0, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Returns the class's consumer as the broker has it, and the options that it and the stream do not follow.</summary>
    public async Task<(ConsumerConfig Consumer, string Differences)> PrepareConsumerAsync(string className, CancellationToken cancellationToken)
    {
        var stream = await Jobs.RefreshAsync(mayCreate: true, cancellationToken).ConfigureAwait(false);
        await _deadLettersTried.Value.WaitAsync(cancellationToken).ConfigureAwait(false);
        var consumer = await FindConsumerAsync(className, cancellationToken).ConfigureAwait(false)
            ?? await CreateConsumerAsync(className, cancellationToken).ConfigureAwait(false);
        _layout.CheckConsumer(className, consumer.Config);
        return (consumer.Config, _layout.Differences(stream!.Info.Config, consumer.Config));
    }

    public Task<ConsumerInfo> DescribeConsumerAsync(string className, CancellationToken cancellationToken) =>
        DescribeAsync(StreamNames.Token(className), cancellationToken);

    private async Task<ConsumerInfo> DescribeAsync(string name, CancellationToken cancellationToken)
    {
        var consumer = await Link
            .CallAsync($"CONSUMER.INFO.{Names.Jobs}.{name}", (broker, token) => broker.GetConsumerAsync(Names.Jobs, name, token), cancellationToken)
            .ConfigureAwait(false);
        return consumer.Info;
    }

    private async Task<ConsumerInfo?> FindConsumerAsync(string className, CancellationToken cancellationToken)
    {
        try
        {
            return await DescribeConsumerAsync(className, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception exception) when (exception.Has(BrokerErrors.ConsumerNotFound))
        {
            return null;
        }
    }

    private async Task<ConsumerInfo> CreateConsumerAsync(string className, CancellationToken cancellationToken)
    {
        var wanted = _layout.Consumer(className);
        string api = $"CONSUMER.CREATE.{Names.Jobs}.{wanted.Name}.{wanted.FilterSubject}";
        try
        {
            var created = await Link.CallAsync(api, (broker, token) => broker.CreateConsumerAsync(Names.Jobs, wanted, token), cancellationToken)
                .ConfigureAwait(false);
            return created.Info;
        }
        catch (NatsJSApiException)
        {
            // Another node may have got there first.
            if (await FindConsumerAsync(className, cancellationToken).ConfigureAwait(false) is { } raced)
            {
                return raced;
            }

            throw;
        }
    }

    // Made ahead of need so that an operator finds it, and hears early of one that is unfit. The first dead letter tries again.
    private async Task TryDeadLettersAsync()
    {
        using var grace = new CancellationTokenSource(DeadLetterGrace);
        try
        {
            await DeadLetters.RefreshAsync(mayCreate: true, grace.Token).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            if (!exception.IsPassing())
            {
                _port.Log(log => log.DeadLettersNotReady(exception, Names.DeadLetters));
            }
        }
    }

    private sealed record Refusal(Exception Cause, double At);
}
