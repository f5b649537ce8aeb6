using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core.Features;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Decides how much of a request's body is received ahead of its endpoint, so that no worker waits for it.</summary>
internal sealed class Upload(HttpContext context, RequestJob job, SpoolSpace space, long maxReadAhead)
{
    // In real time, whatever clock the dispatcher has: it waits for one of the server's threads.
    private static readonly TimeSpan DisconnectLag = TimeSpan.FromSeconds(1);

    private bool _isHandedOver;

    /// <summary>Returns null if the request has no body. What follows a CONNECT is a tunnel, such as a WebSocket over HTTP/2.</summary>
    public static Upload? Of(HttpContext context, RequestJob job, SpoolSpace space, long maxReadAhead) =>
        context.Features.Get<IHttpRequestBodyDetectionFeature>() is { CanHaveBody: false } || HttpMethods.IsConnect(context.Request.Method)
            ? null
            : new Upload(context, job, space, maxReadAhead);

    /// <summary>Receives an ordinary body before the request joins the queue.</summary>
    /// <exception cref="OperationCanceledException"><see cref="HttpContext.RequestAborted"/> was cancelled meanwhile.</exception>
    public async Task ReceiveAsync()
    {
        // A body that is declared too large is not touched: the endpoint may raise the limit, and otherwise the server refuses it unread.
        long serversLimit = context.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize ?? long.MaxValue;
        if (maxReadAhead == 0 || context.Request.ContentLength > serversLimit)
        {
            return;
        }

        var aborted = context.RequestAborted;
        var body = await ReceiveAsync(Math.Min(maxReadAhead, serversLimit), aborted).ConfigureAwait(false);

        // The read hears of a disconnect just before the token does, and by an error that a live client can cause too.
        var failure = body.Failure?.SourceException;
        bool isOverALimit = failure is BadHttpRequestException { StatusCode: not StatusCodes.Status400BadRequest };
        if (failure is IOException or OperationCanceledException && !isOverALimit)
        {
            await Task.Delay(DisconnectLag, aborted).ConfigureAwait(false);
        }

        aborted.ThrowIfCancellationRequested();
    }

    /// <summary>
    /// A stream of gRPC messages has no end to wait for, so it is received only for as long as it waits its turn. Left unread, it would use up
    /// the flow-control window of its connection, and so stall every other call there, the one that holds the worker included.
    /// </summary>
    public async Task<JobLease?> ReceiveUntilAsync(Task<JobLease?> turn)
    {
        if (turn.IsCompleted || maxReadAhead == 0)
        {
            return await turn.ConfigureAwait(false);
        }

        using var stop = new CancellationTokenSource();
        var receiving = ReceiveMessagesAsync(stop.Token);
        await ((Task)turn).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        await stop.CancelAsync().ConfigureAwait(false);

        // Nothing may be thrown past a lease that has been granted. The endpoint meets the same fault when it reads.
        await receiving.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return await turn.ConfigureAwait(false);
    }

    /// <summary>Has the endpoint's waits timed even if nothing was received ahead.</summary>
    public void HandToEndpoint()
    {
        if (!_isHandedOver && !context.Request.Body.CanSeek)
        {
            var body = new TimedBody(context, context.Request.BodyReader, job);
            Replace(body.Stream, body);
        }
    }

    private async Task ReceiveMessagesAsync(CancellationToken stop)
    {
        // gRPC lifts both limits for a stream, but the first read fixes them.
        context.Features.Get<IHttpMinRequestBodyDataRateFeature>()?.MinDataRate = null;
        if (context.Features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } size)
        {
            size.MaxRequestBodySize = null;
        }

        await ReceiveAsync(maxReadAhead, stop).ConfigureAwait(false);
    }

    private async Task<ReceivedBody> ReceiveAsync(long most, CancellationToken stop)
    {
        var spool = new Spool(space);
        context.Response.RegisterForDispose(spool);
        var original = context.Request.Body;
        if (!original.CanSeek)
        {
            var body = new ReceivedBody(context.Request.BodyReader, spool, SizeLimit.StandIn(context), job);
            Replace(body, new RequestBodyPipeFeature(context));
            await body.ReceiveAsync(most, stop).ConfigureAwait(false);
            return body;
        }

        // An earlier middleware has made the body rewindable, and it has to stay so from its first byte.
        long position = original.Position;
        original.Position = 0;
        var serversLimit = context.Features.Get<IHttpMaxRequestBodySizeFeature>();
        var reader = PipeReader.Create(original, new StreamPipeReaderOptions(leaveOpen: true));
        var copy = new ReceivedBody(reader, spool, SizeLimit.StandIn(context), job);
        await copy.ReceiveAsync(most, stop).ConfigureAwait(false);
        await reader.CompleteAsync().ConfigureAwait(false);
        original.Position = position;
        if (copy.CanSeek)
        {
            copy.Position = position;
            context.Request.Body = copy;
        }
        else
        {
            // Only the copy enforces the stand-in.
            context.Features.Set(serversLimit);
        }

        return copy;
    }

    // This lasts for the rest of the request, since an error page or an earlier middleware may read on where the endpoint stopped.
    private void Replace(Stream body, IRequestBodyPipeFeature reader)
    {
        _isHandedOver = true;
        context.Request.Body = body;
        context.Features.Set(reader);
    }
}
