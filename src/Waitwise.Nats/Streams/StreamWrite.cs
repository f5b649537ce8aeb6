using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Configuration;
using Waitwise.Nats.Connecting;

namespace Waitwise.Nats.Streams;

/// <summary>
/// One message on its way into a stream. It is sent again through an election or a reconnection, always under
/// the id in its headers, and counts as stored only once that stream has given it a sequence number.
/// </summary>
internal sealed class StreamWrite(BrokerLink link, StreamRoom room, string subject, NatsHeaders headers, ReadOnlyMemory<byte> body) : IDisposable
{
    // What a server's file store adds to each message.
    private const int RecordBytes = 34;

    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(25);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMilliseconds(500);
    private static readonly NatsJSPubOpts Once = new() { RetryAttempts = 1, RetryWaitBetweenAttempts = TimeSpan.Zero };

    // The system's clock, as for the client's own timeouts.
    private static readonly TimeProvider Time = TimeProvider.System;

    private readonly long _start = Time.GetTimestamp();
    private CancellationTokenSource? _limit;
    private TimeSpan _patience;
    private bool _isInDoubt;

    private TimeSpan RequestTimeout => link.Context.Opts.RequestTimeout;

    /// <summary>Returns false if the stream already had a message with this id.</summary>
    /// <param name="reserve">Bytes that the message must leave free under the server's largest.</param>
    /// <param name="cancellationToken">Stops waiting.</param>
    public async ValueTask<bool> RunAsync(int reserve, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();

        // The client's own timeout starts once it is connected, and it waits for a lost connection without end.
        _limit = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        SetDeadline(Patience());
        Exception? last = null;
        for (var pause = FirstPause; !_limit.IsCancellationRequested; pause = pause * 2 < LongestPause ? pause * 2 : LongestPause)
        {
            try
            {
                return await TryAsync(reserve, _limit.Token).ConfigureAwait(false);
            }
            catch (Exception exception) when (exception.IsPassing())
            {
                last = exception is OperationCanceledException ? last : exception;
            }

            await Task.Delay(pause, _limit.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        cancellationToken.ThrowIfCancellationRequested();
        string message = $"The broker did not confirm the job within {Duration.Format(_patience)}, and may or may not have stored it. " +
            $"The connection is {link.Connection.ConnectionState}.";
        throw last is null ? new NatsJSException(message) : new NatsJSException($"{message} The last error was: {last.Message}", last);
    }

    public void Dispose() => _limit?.Dispose();

    // One request timeout to connect and one for the answer. A cluster also gets the time to notice a lost server and elect another.
    private TimeSpan Patience()
    {
        bool isCluster = room.IsReplicated || !string.IsNullOrEmpty(link.Connection.ServerInfo?.Cluster);
        int timeouts = isCluster ? 5 : 2;
        return RequestTimeout > TimeSpan.Zero && RequestTimeout < Limits.Timer / timeouts ? timeouts * RequestTimeout : Limits.Timer;
    }

    private void SetDeadline(TimeSpan afterStart)
    {
        _patience = afterStart;
        var left = afterStart - Time.GetElapsedTime(_start);
        if (left > TimeSpan.Zero)
        {
            _limit!.CancelAfter(left);
        }
        else
        {
            _limit!.Cancel();
        }
    }

    private async ValueTask<bool> TryAsync(int reserve, CancellationToken cancellationToken)
    {
        long size = body.Length + headers.GetBytesLength(link.Connection.Opts.HeaderEncoding);
        if (_isInDoubt)
        {
            // It may hold its room already, and only the broker can tell.
            return await PublishAsync(cancellationToken).ConfigureAwait(false);
        }

        long stored = size + subject.Length + RecordBytes;
        await room.TakeAsync(subject, stored, cancellationToken).ConfigureAwait(false);
        try
        {
            if (link.Connection.ServerInfo?.MaxPayload - reserve is { } largest && size > largest)
            {
                throw new ArgumentException(
                    $"The item takes {size} bytes with its headers, and this broker allows {largest}. Store the data elsewhere and submit a reference to it.");
            }

            return await PublishAsync(cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            room.Answered(subject, stored);
        }
    }

    private async ValueTask<bool> PublishAsync(CancellationToken cancellationToken)
    {
        var sentAt = Time.GetElapsedTime(_start);
        PubAckResponse answer;
        try
        {
            answer = await link.AskAsync(subject, SendAsync, cancellationToken).ConfigureAwait(false);
        }
        catch (Exception exception) when (exception.IsPassing())
        {
            // The client gives one error for two cases. If it came early, the server said that no stream was listening.
            if (exception is not NatsJSPublishNoResponseException || Time.GetElapsedTime(_start) - sentAt >= RequestTimeout / 2)
            {
                Doubt(sentAt);
            }

            room.Forget();
            throw;
        }

        return Judge(answer);
    }

    private ValueTask<PubAckResponse> SendAsync(INatsJSContext broker, CancellationToken cancellationToken) =>
        broker.PublishAsync(subject, body, NatsRawSerializer<ReadOnlyMemory<byte>>.Default, Once, headers, cancellationToken);

    // The message may be stored, so it can be sent again only while the stream remembers its id.
    private void Doubt(TimeSpan sentAt)
    {
        var forgottenAt = sentAt + (room.Latest?.Info.Config.DuplicateWindow ?? TimeSpan.Zero);
        _isInDoubt = true;
        SetDeadline(forgottenAt < _patience ? forgottenAt : _patience);
    }

    private bool Judge(PubAckResponse answer)
    {
        if (answer.Error is { } error)
        {
            throw error.IsFull() && !_isInDoubt ? StreamRoom.Full(room.Name, subject, error.Description) : new NatsJSApiException(error);
        }

        if (answer.Stream != room.Name)
        {
            room.Forget();
            throw new NatsJSException($"Subject {subject} was answered by {Spelling.Quote(answer.Stream)}, and not by stream {Spelling.Quote(room.Name)}.");
        }

        if (answer.Seq == 0)
        {
            // Some 2.10 clusters note an id before they store its message, and keep the note if they never do.
            throw new BrokerErrors.NotReadyException(
                "The stream knows the id but has no message under it, and may refuse that id until its deduplication window ends.");
        }

        // After a try that went unanswered, a duplicate is most likely that try.
        return !answer.Duplicate || _isInDoubt;
    }
}
