using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Requests;

/// <summary>One request's hold on its worker: when it ends, and how long the client may keep it waiting.</summary>
internal sealed class RequestJob(HttpContext context, JobClassAttribute mark, TimeSpan maxClientWait, TimeProvider time, ILogger logger)
{
    private volatile JobLease? _lease;
    private CancellationToken _token;
    private TimeSpan _patience;
    private long _lastWaitEnded;

    public JobClassAttribute Mark => mark;

    /// <summary>
    /// Whether the worker stays while the response is written. If an earlier middleware has started that, there is no start to release it at.
    /// </summary>
    public bool HoldsThroughResponse { get; private set; }

    /// <summary>Whether the request has been aborted because its client read too slowly.</summary>
    public bool IsClientCutOff { get; private set; }

    public void Start(JobLease lease)
    {
        _lease = lease;
        _token = lease.Token;
        _patience = maxClientWait;
        _lastWaitEnded = time.GetTimestamp();
        HoldsThroughResponse = mark.BufferResponse || mark.StreamResponse || context.Response.HasStarted;
        if (!context.Response.HasStarted)
        {
            context.Response.OnStarting(static job => ((RequestJob)job).OnResponseStarting(), this);
        }
    }

    public void Release()
    {
        _lease?.Dispose();
        _lease = null;
    }

    /// <summary>
    /// The framework's JSON writers stop at a cancelled token and return as if they had finished, which would send part of a body as a success.
    /// Its exception handlers take the same token for a disconnect, and answer 499.
    /// </summary>
    public void ThrowIfCutShort()
    {
        if (IsClientCutOff)
        {
            throw ClientCutOff();
        }

        if (!_token.IsCancellationRequested)
        {
            return;
        }

        var response = context.Response;
        bool hasAnswered = response.ContentType is not null || response.StatusCode == StatusCodes.Status499ClientClosedRequest;
        if (response.HasStarted ? HoldsThroughResponse : hasAnswered)
        {
            throw new OperationCanceledException(_token);
        }
    }

    /// <summary>A streaming endpoint may listen to its client while it works, so a read that waits is no sign of an idle worker there.</summary>
    public ValueTask<T> ReadFromClientAsync<T>(ValueTask<T> read) => mark.StreamResponse ? read : WaitForClientAsync(read);

    /// <summary>Once the client has been cut off every write fails, which also stops an endpoint that ignores its token.</summary>
    public ValueTask<T> WriteToClientAsync<T>(ValueTask<T> write) => IsClientCutOff ? ValueTask.FromException<T>(ClientCutOff()) : WaitForClientAsync(write);

    private static OperationCanceledException ClientCutOff() => new("The client read the response too slowly, and was cut off.");

    private Task OnResponseStarting()
    {
        // What follows an upgrade goes past the response's body, where no wait could be timed.
        if (!HoldsThroughResponse || context.Response.StatusCode == StatusCodes.Status101SwitchingProtocols || HttpMethods.IsConnect(context.Request.Method))
        {
            Release();
        }

        return Task.CompletedTask;
    }

    private ValueTask<T> WaitForClientAsync<T>(ValueTask<T> transfer) => transfer.IsCompleted || _lease is null ? transfer : new(TimeAsync(transfer.AsTask()));

    // A limit on each wait would let a client trickle for ever, and a limit on their sum would cut off a long stream to a
    // healthy client, since over HTTP/2 every write waits a moment. So the time between waits earns patience back.
    private async Task<T> TimeAsync<T>(Task<T> transfer)
    {
        long started = time.GetTimestamp();
        var patience = Min(maxClientWait, _patience + time.GetElapsedTime(_lastWaitEnded, started));
        await ((Task)transfer).WaitAsync(patience, time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _lastWaitEnded = time.GetTimestamp();
        _patience = patience - Min(patience, time.GetElapsedTime(started, _lastWaitEnded));
        if (!transfer.IsCompleted && _lease is not null)
        {
            GiveUpOnClient();
        }

        var result = await transfer.ConfigureAwait(false);
        return IsClientCutOff ? throw ClientCutOff() : result;
    }

    private void GiveUpOnClient()
    {
        if (mark.StreamResponse)
        {
            // To release the worker instead would let slow readers run any number of generators at once.
            IsClientCutOff = true;
            RequestLog.ResponseBrokenOff(logger, mark.ClassName, "its client kept the worker waiting for MaxClientWait");
            context.Abort();
        }
        else
        {
            RequestLog.WorkerTakenBack(logger, mark.ClassName);
            Release();
        }
    }

    private static TimeSpan Min(TimeSpan a, TimeSpan b) => a < b ? a : b;
}
