using NATS.Client.Core;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using Waitwise.Configuration;
using Waitwise.Dispatching;
using Waitwise.Nats.Connecting;

namespace Waitwise.Nats.Streams;

/// <summary>
/// Finds or creates one stream, and checks it. The only change that it makes to one that exists is to mend a limit
/// that loses jobs, which every node would do alike, so nodes with different settings cannot fight. Calls must not overlap.
/// </summary>
/// <param name="link">The way to the broker.</param>
/// <param name="port">For logging.</param>
/// <param name="wanted">The stream as it would be created.</param>
/// <param name="asked">The limits in this process's options.</param>
/// <param name="check">Throws for a stream that must not be used. It is given the server's version too.</param>
internal sealed class StreamKeeper(BrokerLink link, BrokerPort port, StreamConfig wanted, RoomLimits asked, Action<StreamConfig, string?> check)
{
    private const double MendInterval = 60;

    private readonly HashSet<string> _warned = [];
    private double _nextMend = double.NegativeInfinity;
    private Exception? _mendFailure;
    private bool _countsSubjects = asked.JobsPerClass is not null && wanted.NumReplicas > 1;
    private bool _hasAnswered;

    public string Name => wanted.Name!;

    public int WantedReplicas => wanted.NumReplicas;

    public Func<Task>? BeforeCreating { get; init; }

    /// <summary>Null for a stream with no consumers.</summary>
    public Leftovers? Leftovers { get; init; }

    /// <summary>Returns null if the stream is missing and may not be created.</summary>
    public async Task<StreamReading?> ReadAsync(bool mayCreate, CancellationToken cancellationToken)
    {
        var found = await FindAsync(cancellationToken).ConfigureAwait(false);
        if (found is null && !mayCreate)
        {
            return null;
        }

        found ??= await CreateAsync(cancellationToken).ConfigureAwait(false);
        string? version = link.Connection.ServerInfo?.Version;
        check(found.Config, version);
        if (StreamSafety.CanBeMended(found.Config) && port.Now >= _nextMend)
        {
            await MendAsync(found.Config, cancellationToken).ConfigureAwait(false);
            return await ReadAsync(mayCreate, cancellationToken).ConfigureAwait(false);
        }

        var limits = StreamSafety.ForWriters(found.Config, version, asked);
        if (limits.JobsPerClass is not null && !_countsSubjects)
        {
            _countsSubjects = true;
            return await ReadAsync(mayCreate, cancellationToken).ConfigureAwait(false);
        }

        // Under a limit that the server applies, it is the server's count that matters.
        if (Leftovers is not null && limits.JobsPerClass is { } limit && found.Config.MaxMsgsPerSubject <= 0)
        {
            await Leftovers.DiscountAsync(found.State, limit, cancellationToken).ConfigureAwait(false);
        }

        string? hazard = StreamSafety.Hazard(found.Config, version);
        WarnOnce(hazard, _mendFailure);
        WarnOnce(StreamSafety.StorageWarning(found.Config), cause: null);
        return new StreamReading(found, limits, hazard);
    }

    private async Task<StreamInfo?> FindAsync(CancellationToken cancellationToken)
    {
        var request = _countsSubjects ? new StreamInfoRequest { SubjectsFilter = wanted.Subjects!.Single() } : null;
        try
        {
            var stream = await link.CallAsync($"STREAM.INFO.{Name}", (broker, token) => broker.GetStreamAsync(Name, request, token), cancellationToken)
                .ConfigureAwait(false);
            _hasAnswered = true;
            return stream.Info;
        }
        catch (Exception exception) when (exception.Has(BrokerErrors.StreamNotFound))
        {
            _hasAnswered = true;
            return null;
        }
        catch (NatsNoRespondersException exception) when (!_hasAnswered)
        {
            // Once it has answered, the same silence is a server that is starting or stopping.
            throw new NatsJSException(
                "JetStream did not answer, so it is probably switched off for this server or account. Start nats-server with -js.", exception);
        }
    }

    private async Task<StreamInfo> CreateAsync(CancellationToken cancellationToken)
    {
        await (BeforeCreating?.Invoke() ?? Task.CompletedTask).WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            var stream = await link.CallAsync($"STREAM.CREATE.{Name}", (broker, token) => broker.CreateStreamAsync(wanted, token), cancellationToken)
                .ConfigureAwait(false);
            return stream.Info;
        }
        catch (Exception exception) when (exception.Has(BrokerErrors.ByteLimitRequired))
        {
            throw new NatsJSException(
                $"The account requires stream {Spelling.Quote(Name)} to have a byte limit. Set {nameof(JetStreamOptions.MaxBytes)}.", exception);
        }
        catch (NatsJSApiException)
        {
            // Another node may have got there first.
            if (await FindAsync(cancellationToken).ConfigureAwait(false) is { } raced)
            {
                return raced;
            }

            throw;
        }
    }

    // A stream that cannot be mended keeps working, and is reported.
    private async Task MendAsync(StreamConfig found, CancellationToken cancellationToken)
    {
        var mended = StreamSafety.WithClassLimit(found, found.MaxMsgsPerSubject);
        try
        {
            await link.CallAsync($"STREAM.UPDATE.{Name}", (broker, token) => broker.UpdateStreamAsync(mended, token), cancellationToken).ConfigureAwait(false);
            port.Log(log => log.StreamMended(Name, found.MaxMsgsPerSubject));
        }
        catch (NatsException exception)
        {
            _mendFailure = exception;
        }

        _nextMend = port.Now + MendInterval;
    }

    private void WarnOnce(string? warning, Exception? cause)
    {
        if (warning is not null && _warned.Add(warning))
        {
            port.Log(log => log.StreamAtRisk(cause, warning));
        }
    }
}
