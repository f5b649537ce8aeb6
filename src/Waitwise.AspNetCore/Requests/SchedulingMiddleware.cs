using Microsoft.AspNetCore.Http;
using Waitwise.Configuration;
using Waitwise.Dispatching;

namespace Waitwise.AspNetCore.Requests;

/// <summary>
/// Makes requests wait for a worker. No worker ever waits for a client: the upload is complete before a request
/// joins the queue, and the worker is released before the first byte of the response leaves.
/// </summary>
internal sealed class SchedulingMiddleware(RequestDelegate next, LiveDispatcher dispatcher, Func<HttpContext, string?> classify, Refusals refusals)
{
    /// <summary>A mark that nothing reads would leave an endpoint unprotected, and nobody would notice until it was overloaded.</summary>
    public static void EnsureItRan(HttpContext context)
    {
        if (context.Features.Get<WorkerLease>() is null && MarkOf(context) is JobClassAttribute mark)
        {
            throw new InvalidOperationException(
                $"The endpoint {context.GetEndpoint()} has the job class {Spelling.Quote(mark.ClassName)}, but its request was not scheduled. " +
                "Call app.UseWaitwise(), after app.UseRouting() if the app calls that.");
        }
    }

    public Task InvokeAsync(HttpContext context)
    {
        // Error pages run the pipeline again, and a request that was turned away must not queue for its own refusal.
        if (context.Features.Get<WorkerLease>() is not null)
        {
            return next(context);
        }

        return MarkOf(context) switch
        {
            JobClassAttribute mark => ScheduleAsync(context, dispatcher.GetLane(mark.ClassName), mark.BufferResponse),
            null when classify(context) is { } className => ScheduleAsync(context, dispatcher.GetLane(className), bufferResponse: false),
            _ => next(context),
        };
    }

    private static ISchedulingMark? MarkOf(HttpContext context) => context.GetEndpoint()?.Metadata.GetMetadata<ISchedulingMark>();

    private async Task ScheduleAsync(HttpContext context, Lane lane, bool bufferResponse)
    {
        var lease = new WorkerLease();
        context.Features.Set(lease);
        context.Response.OnStarting(static lease => ((WorkerLease)lease).ReleaseAsync(), lease);
        if (!await Upload.TryReceiveAsync(context).ConfigureAwait(false))
        {
            return;
        }

        if (!lease.TryQueue(dispatcher, lane, context.RequestAborted))
        {
            refusals.Unavailable(context, lane.Name, "its class is full or the dispatcher is stopping");
        }
        else if (!await lease.WaitForTurnAsync().ConfigureAwait(false))
        {
            refusals.Unavailable(context, lane.Name, lease.HasExpired ? "it waited for its class's MaxWait" : "the dispatcher stopped");
        }
        else
        {
            await RunAsync(context, lease, lane.Name, bufferResponse).ConfigureAwait(false);
        }
    }

    private async Task RunAsync(HttpContext context, WorkerLease lease, string className, bool bufferResponse)
    {
        // The job's token stops following the client once the worker is released, so the endpoint needs both.
        var clientGone = context.RequestAborted;
        using var aborted = CancellationTokenSource.CreateLinkedTokenSource(clientGone, lease.Token);
        try
        {
            lease.EnterJob();
            context.RequestAborted = aborted.Token;
            await (bufferResponse ? BufferedResponse.RunAsync(context, next, lease) : next(context)).ConfigureAwait(false);
            lease.ThrowIfCutShort(context.Response);
            await lease.ReleaseAsync().ConfigureAwait(false);
        }
        catch (Exception exception)
        {
            bool isCancelled = exception is OperationCanceledException && aborted.IsCancellationRequested;
            await (isCancelled ? lease.ReleaseCancelledAsync(exception) : lease.ReleaseAsync(exception)).ConfigureAwait(false);
            if (!isCancelled || clientGone.IsCancellationRequested || context.Response.HasStarted)
            {
                throw;
            }

            context.RequestAborted = clientGone;
            context.Response.Clear();

            // A job that was released after its timeout counts as completed, so its outcome alone does not tell.
            if (lease.HasTimedOut || dispatcher.GetSnapshot().State != DispatcherState.Stopped)
            {
                refusals.TimedOut(context, className);
            }
            else
            {
                refusals.Unavailable(context, className, "the dispatcher stopped");
            }
        }
        finally
        {
            context.RequestAborted = clientGone;
        }
    }
}
