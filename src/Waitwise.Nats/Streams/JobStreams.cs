using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Configuration;
using Waitwise.Nats.Messages;

namespace Waitwise.Nats.Streams;

/// <summary>
/// The job stream and its dead-letter stream. It creates what is missing and never changes what exists,
/// so nodes with different settings cannot fight over them.
/// </summary>
internal sealed class JobStreams(INatsJSContext context, StreamNames names, JetStreamOptions options)
{
    // JetStream's error codes.
    private const int AccountLimitReached = 10002;
    private const int ConsumerNotFound = 10014;
    private const int ServerLimitReached = 10023;
    private const int StreamNotFound = 10059;
    private const int StoreFailed = 10077;

    private readonly StreamLayout _layout = new(names, options);
    private readonly Lock _sync = new();
    private Task<StreamConfig>? _prepared;

    public INatsJSContext Context => context;

    public StreamNames Names => names;

    // One request timeout to connect, and one for the answer.
    private TimeSpan SubmissionTimeout => context.Opts.RequestTimeout is var each && each > TimeSpan.Zero && each < Limits.Timer / 2 ? 2 * each : Timeout.InfiniteTimeSpan;

    /// <summary>Returns false if the broker already had a job with this id.</summary>
    public async ValueTask<bool> StoreJobAsync(string className, NatsHeaders headers, ReadOnlyMemory<byte> body, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();

        // The client's own timeout starts once it is connected, and it waits for a lost connection without end.
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        limit.CancelAfter(SubmissionTimeout);
        try
        {
            await PrepareAsync(limit.Token).ConfigureAwait(false);
            ThrowIfTooLarge(headers, body);
            return await StoreAsync(names.Jobs, names.JobSubject(className), headers, body, limit.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException)
        {
            cancellationToken.ThrowIfCancellationRequested();
            throw new NatsJSException($"The broker did not confirm the job within {Duration.Format(SubmissionTimeout)}, and may or may not have stored it. The connection is {context.Connection.ConnectionState}.");
        }
    }

    public async ValueTask StoreDeadLetterAsync(string className, NatsHeaders headers, ReadOnlyMemory<byte> body, CancellationToken cancellationToken)
    {
        await PrepareAsync(cancellationToken).ConfigureAwait(false);
        await StoreAsync(names.DeadLetters, names.DeadLetterSubject(className), headers, body, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>Returns the class's consumer as the broker has it, and the options that it and the stream do not follow.</summary>
    public async Task<(ConsumerConfig Consumer, string Differences)> PrepareConsumerAsync(string className, CancellationToken cancellationToken)
    {
        var stream = await PrepareAsync(cancellationToken).ConfigureAwait(false);
        ConsumerInfo consumer;
        try
        {
            consumer = await DescribeConsumerAsync(className, cancellationToken).ConfigureAwait(false);
        }
        catch (NatsJSApiException exception) when (exception.Error.ErrCode is ConsumerNotFound or StreamNotFound)
        {
            if (exception.Error.ErrCode == StreamNotFound)
            {
                Forget();
                stream = await PrepareAsync(cancellationToken).ConfigureAwait(false);
            }

            consumer = (await context.CreateOrUpdateConsumerAsync(names.Jobs, _layout.Consumer(className), cancellationToken).ConfigureAwait(false)).Info;
        }

        _layout.CheckConsumer(className, consumer.Config);
        return (consumer.Config, _layout.Differences(stream, consumer.Config));
    }

    public async Task<ConsumerInfo> DescribeConsumerAsync(string className, CancellationToken cancellationToken) =>
        (await context.GetConsumerAsync(names.Jobs, StreamNames.Token(className), cancellationToken).ConfigureAwait(false)).Info;

    private void ThrowIfTooLarge(NatsHeaders headers, ReadOnlyMemory<byte> body)
    {
        long size = body.Length + headers.GetBytesLength(context.Connection.Opts.HeaderEncoding);
        if (context.Connection.ServerInfo?.MaxPayload - MessageFormat.DeadLetterRoom is { } largest && size > largest)
        {
            throw new ArgumentException($"The item takes {size} bytes with its headers, and this broker allows {largest}. Store the data elsewhere and submit a reference to it.");
        }
    }

    private async ValueTask<bool> StoreAsync(string stream, string subject, NatsHeaders headers, ReadOnlyMemory<byte> body, CancellationToken cancellationToken)
    {
        PubAckResponse answer;
        try
        {
            answer = await context.PublishAsync(subject, body, NatsRawSerializer<ReadOnlyMemory<byte>>.Default, headers: headers, cancellationToken: cancellationToken).ConfigureAwait(false);
        }
        catch (NatsException)
        {
            // The stream may have been deleted, so the next call looks for it again.
            Forget();
            throw;
        }

        return answer.Error switch
        {
            null => !answer.Duplicate,
            { } error when IsFull(error) => throw new JobStreamFullException($"Stream {Spelling.Quote(stream)} has no room for another message on {subject}: {error.Description}."),
            { } error => throw new NatsJSApiException(error),
        };
    }

    // A full stream and a failing disk share one code.
    private static bool IsFull(ApiError error) => error.ErrCode is AccountLimitReached or ServerLimitReached
        || (error.ErrCode == StoreFailed && error.Description?.StartsWith("maximum", StringComparison.Ordinal) == true);

    // All callers share one attempt, which none of them can cancel for the others.
    private Task<StreamConfig> PrepareAsync(CancellationToken cancellationToken)
    {
        lock (_sync)
        {
            if (_prepared is null or { IsFaulted: true } or { IsCanceled: true })
            {
                _prepared = Task.Run(PrepareBothAsync, CancellationToken.None);
            }

            return _prepared.WaitAsync(cancellationToken);
        }
    }

    private void Forget()
    {
        lock (_sync)
        {
            _prepared = _prepared is { IsCompleted: false } ? _prepared : null;
        }
    }

    private async Task<StreamConfig> PrepareBothAsync()
    {
        var jobs = await FindOrCreateAsync(_layout.Jobs).ConfigureAwait(false);
        _layout.CheckJobs(jobs, context.Connection.ServerInfo?.Version);
        _layout.CheckDeadLetters(await FindOrCreateAsync(_layout.DeadLetters).ConfigureAwait(false));
        return jobs;
    }

    private async Task<StreamConfig> FindOrCreateAsync(StreamConfig wanted)
    {
        if (await FindAsync(wanted.Name!).ConfigureAwait(false) is { } found)
        {
            return found;
        }

        try
        {
            return (await context.CreateStreamAsync(wanted).ConfigureAwait(false)).Info.Config;
        }
        catch (NatsJSApiException)
        {
            // Another node may have got there first.
            if (await FindAsync(wanted.Name!).ConfigureAwait(false) is { } raced)
            {
                return raced;
            }

            throw;
        }
    }

    private async Task<StreamConfig?> FindAsync(string name)
    {
        try
        {
            return (await context.GetStreamAsync(name).ConfigureAwait(false)).Info.Config;
        }
        catch (NatsJSApiException exception) when (exception.Error.ErrCode == StreamNotFound)
        {
            return null;
        }
        catch (NatsNoRespondersException exception)
        {
            throw new NatsJSException("JetStream did not answer, so it is probably switched off for this server or account. Start nats-server with -js.", exception);
        }
    }
}
