using System.Globalization;
using System.Text;
using NATS.Client.Core;
using Waitwise.Dispatching;
using Waitwise.Nats.Connecting;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Consuming;

/// <summary>Sends a class's acknowledgements, and remembers each finished job until the broker is known to have heard of it.</summary>
/// <remarks>
/// A consumer takes a connection's messages in order. So the answer to one question, a renewal that changes nothing,
/// confirms all that was sent before it, and no job waits for a round trip of its own.
/// </remarks>
/// <param name="node">The node.</param>
/// <param name="className">The class.</param>
/// <param name="failureChanged">Called when <see cref="Failure"/> may have changed.</param>
/// <param name="closing">Ends the pauses between questions, which a stop would wait for.</param>
/// <param name="disposed">Ends the asking.</param>
internal sealed class Acknowledger(Node node, string className, Action failureChanged, CancellationToken closing, CancellationToken disposed)
{
    private static readonly byte[] Done = "+ACK"u8.ToArray();
    private static readonly byte[] InProgress = "+WPI"u8.ToArray();
    private static readonly NatsRawSerializer<byte[]> Raw = NatsRawSerializer<byte[]>.Default;
    private static readonly NatsSubOpts MustAnswer = new() { ThrowIfNoResponders = true };
    private static readonly TimeSpan QuestionInterval = TimeSpan.FromMilliseconds(50);
    private static readonly TimeSpan RetryInterval = TimeSpan.FromMilliseconds(500);

    private readonly string _consumerTokens = $".{node.Streams.Names.Jobs}.{StreamNames.Token(className)}.";
    private readonly Lock _sync = new();
    private readonly Trouble _trouble = new(node.Port);
    private readonly Dictionary<StoredId, Sent> _unconfirmed = [];
    private long _sent;
    private string? _lastSubject;
    private Task? _confirming;

    /// <summary>Why the broker hears nothing of this class's jobs, or null.</summary>
    public Exception? Failure => _trouble.Reported;

    /// <summary>Completes when every finished job has been confirmed.</summary>
    public Task Confirmed
    {
        get
        {
            lock (_sync)
            {
                return _confirming ?? Task.CompletedTask;
            }
        }
    }

    public bool HasFinished(StoredId job)
    {
        lock (_sync)
        {
            return _unconfirmed.ContainsKey(job);
        }
    }

    public async ValueTask AcknowledgeAsync(Receipt receipt)
    {
        if (IsOfFormerStream(receipt))
        {
            return;
        }

        int opening = node.Link.Openings;
        try
        {
            await SendAsync(receipt, Done).ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            _trouble.Note(exception);
        }

        lock (_sync)
        {
            _unconfirmed[receipt.Id] = new Sent(receipt, ++_sent, opening);
            ConfirmSoonLocked(receipt.Subject);
        }
    }

    public ValueTask RenewAsync(Receipt receipt) => SendAsync(receipt, InProgress);

    /// <summary>Has the job delivered again after a pause.</summary>
    public ValueTask RefuseAsync(Receipt receipt, TimeSpan pause)
    {
        long nanoseconds = pause.Ticks * TimeSpan.NanosecondsPerTick;
        string word = nanoseconds > 0 ? string.Create(CultureInfo.InvariantCulture, $$"""-NAK {"delay":{{nanoseconds}}}""") : "-NAK";
        return SendAsync(receipt, Encoding.ASCII.GetBytes(word));
    }

    /// <summary>Takes the server's word that it dropped a message for want of a permission.</summary>
    public void PublishRefused(string subject)
    {
        if (subject.StartsWith("$JS.ACK.", StringComparison.Ordinal) && subject.Contains(_consumerTokens, StringComparison.Ordinal))
        {
            _trouble.Note(new BrokerErrors.NoPermissionException($"{subject[..subject.IndexOf(_consumerTokens, StringComparison.Ordinal)]}{_consumerTokens}>"));
            failureChanged();
            lock (_sync)
            {
                ConfirmSoonLocked(subject);
            }
        }
    }

    // An acknowledgement names only a number, which in a stream that was made anew is some other job's.
    // Two servers' clocks may stamp the stream and the job, so the times alone are no proof.
    private bool IsOfFormerStream(Receipt receipt) =>
        node.Streams.Jobs.Latest?.Info.Created is { } created && created != receipt.StreamCreated && created > receipt.Id.Stored.AddMilliseconds(1);

    private ValueTask SendAsync(Receipt receipt, byte[] word) =>
        node.Link.Connection.PublishAsync(receipt.Subject, word, serializer: Raw, cancellationToken: disposed);

    private void ConfirmSoonLocked(string subject)
    {
        _lastSubject = subject;
        _confirming ??= BrokerPort.Detach(ConfirmAsync);
    }

    private async Task ConfirmAsync()
    {
        while (TryBeginRound(out string subject, out long covered))
        {
            try
            {
                await node.Link.Connection
                    .RequestAsync(subject, InProgress, requestSerializer: Raw, replySerializer: Raw, replyOpts: MustAnswer, cancellationToken: disposed)
                    .ConfigureAwait(false);
                await EndRoundAsync(covered).ConfigureAwait(false);
            }
            catch (Exception exception)
            {
                _trouble.Note(exception);
            }

            failureChanged();
            var pause = _trouble.IsOpen ? Task.Delay(RetryInterval, disposed) : Task.Delay(QuestionInterval, closing);
            await pause.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private bool TryBeginRound(out string subject, out long covered)
    {
        lock (_sync)
        {
            subject = _lastSubject!;
            covered = _sent;
            if (disposed.IsCancellationRequested || (_unconfirmed.Count == 0 && !_trouble.IsOpen))
            {
                _confirming = null;
                return false;
            }

            return true;
        }
    }

    // An answer says nothing of what was sent before a failure or a reconnection, so that is sent again.
    private async Task EndRoundAsync(long covered)
    {
        bool hadTrouble = _trouble.IsOpen;
        int opening = node.Link.Openings;
        List<Receipt> inDoubt = [];
        lock (_sync)
        {
            foreach (var (id, sent) in _unconfirmed)
            {
                if (hadTrouble || sent.Opening != opening)
                {
                    inDoubt.Add(sent.Receipt);
                }
                else if (sent.Number <= covered)
                {
                    _unconfirmed.Remove(id);
                }
            }
        }

        if (inDoubt.Count > 0)
        {
            // The stream may have been made anew meanwhile.
            await node.Streams.Jobs.RefreshAsync(mayCreate: false, disposed).ConfigureAwait(false);
        }

        _trouble.Clear();
        foreach (var receipt in inDoubt)
        {
            lock (_sync)
            {
                _unconfirmed.Remove(receipt.Id);
            }

            await AcknowledgeAsync(receipt).ConfigureAwait(false);
        }
    }

    private readonly record struct Sent(Receipt Receipt, long Number, int Opening);
}
