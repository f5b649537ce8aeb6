using System.Buffers;
using System.Runtime.CompilerServices;
using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Dispatching;
using Waitwise.Nats.Connecting;
using Waitwise.Nats.Messages;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.DeadLetters;

/// <summary>Reads letters one request at a time, which needs no consumer and leaves nothing behind on the broker.</summary>
internal sealed class DeadLetterStore(BrokerPort port, JobStreams streams) : IDeadLetterStore
{
    public async IAsyncEnumerable<DeadLetter> ListAsync(string? className = null, [EnumeratorCancellation] CancellationToken cancellationToken = default)
    {
        string filter = Filter(className);
        var classes = port.ClassNames.ToLookup(StreamNames.Token);

        // A letter that is replayed and fails again comes back at the end, so a listing that went on could never finish.
        var stream = await streams.DeadLetters.RefreshAsync(mayCreate: false, cancellationToken).ConfigureAwait(false);
        ulong last = stream?.Info.State.LastSeq ?? 0;
        for (ulong next = 1; next <= last;)
        {
            var message = await FindAsync(new StreamMsgGetRequest { Seq = next, NextBySubj = filter }, cancellationToken).ConfigureAwait(false);
            if (message is null || message.Seq > last)
            {
                break;
            }

            string token = StreamNames.TokenOf(message.Subject);
            yield return MessageFormat.ReadDeadLetter(HeadersOf(message), message, classes[token].FirstOrDefault(token));
            next = message.Seq + 1;
        }
    }

    public async ValueTask<bool> ReplayAsync(long sequence, CancellationToken cancellationToken = default)
    {
        if (await FindAsync(sequence, cancellationToken).ConfigureAwait(false) is not { } message)
        {
            return false;
        }

        var headers = MessageFormat.ReplayHeaders(HeadersOf(message), message);
        await streams.StoreJobAsync(streams.Names.JobSubjectOf(message.Subject), headers, message.Data, reserve: 0, cancellationToken).ConfigureAwait(false);
        await DeleteAsync(sequence, cancellationToken).ConfigureAwait(false);
        return true;
    }

    public async ValueTask<bool> DeleteAsync(long sequence, CancellationToken cancellationToken = default)
    {
        // Servers differ in how they answer the deletion of a message that is gone, and some clusters do not answer it.
        if (await FindAsync(sequence, cancellationToken).ConfigureAwait(false) is null)
        {
            return false;
        }

        try
        {
            var request = new StreamMsgDeleteRequest { Seq = (ulong)sequence, NoErase = true };
            return (await CallAsync<StreamMsgDeleteRequest, StreamMsgDeleteResponse>("MSG.DELETE", request, cancellationToken).ConfigureAwait(false)).Success;
        }
        catch (NatsJSApiException)
        {
            // Somebody else may have deleted it meanwhile.
            if (await FindAsync(sequence, cancellationToken).ConfigureAwait(false) is null)
            {
                return false;
            }

            throw;
        }
    }

    public async ValueTask<long> PurgeAsync(string? className = null, CancellationToken cancellationToken = default)
    {
        var request = new StreamPurgeRequest { Filter = Filter(className) };
        try
        {
            return (await CallAsync<StreamPurgeRequest, StreamPurgeResponse>("PURGE", request, cancellationToken).ConfigureAwait(false)).Purged;
        }
        catch (Exception exception) when (exception.Has(BrokerErrors.StreamNotFound))
        {
            return 0;
        }
    }

    private string Filter(string? className)
    {
        if (className is null)
        {
            return streams.Names.AllDeadLetters;
        }

        ArgumentException.ThrowIfNullOrEmpty(className);
        return streams.Names.DeadLetterSubject(className);
    }

    private Task<StoredMessage?> FindAsync(long sequence, CancellationToken cancellationToken)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(sequence);
        return FindAsync(new StreamMsgGetRequest { Seq = (ulong)sequence }, cancellationToken);
    }

    private async Task<StoredMessage?> FindAsync(StreamMsgGetRequest request, CancellationToken cancellationToken)
    {
        try
        {
            return (await CallAsync<StreamMsgGetRequest, StreamMsgGetResponse>("MSG.GET", request, cancellationToken).ConfigureAwait(false)).Message;
        }
        catch (Exception exception) when (exception.Has(BrokerErrors.MessageNotFound) || exception.Has(BrokerErrors.StreamNotFound))
        {
            return null;
        }
    }

    private ValueTask<TResponse> CallAsync<TRequest, TResponse>(string operation, TRequest request, CancellationToken cancellationToken)
        where TRequest : class
        where TResponse : class
    {
        string subject = $"{streams.Link.Context.Opts.Prefix}.STREAM.{operation}.{streams.Names.DeadLetters}";
        return streams.Link.AskAsync(
            subject, (broker, token) => broker.JSRequestResponseAsync<TRequest, TResponse>(subject, request, token), cancellationToken);
    }

    private NatsHeaders HeadersOf(StoredMessage message)
    {
        var headers = new NatsHeaders();
        if (!string.IsNullOrEmpty(message.Hdrs))
        {
            streams.Link.Connection.HeaderParser.ParseHeaders(new SequenceReader<byte>(new(Convert.FromBase64String(message.Hdrs))), headers);
        }

        return headers;
    }
}
