using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Takes a request through its steps as a job: find its class, receive its body, wait for a worker, run.</summary>
/// <remarks>
/// A cancelled <see cref="HttpContext.RequestAborted"/> need not mean that the client has gone, so that cancellation is thrown on,
/// as an endpoint would throw it. Whoever owns the token then answers: the server, or a timeout's middleware.
/// </remarks>
internal sealed class SchedulingMiddleware
{
    private const string NoRoom = "its class or its key is full, or the dispatcher is stopping";
    private const string Stopped = "the dispatcher stopped";

    private readonly RequestSchedulingOptions _options;
    private readonly MarkCheck _check;
    private readonly TimeProvider _time;
    private readonly ILogger _logger;
    private readonly Gates _gates;
    private readonly SpoolSpace _space;

    public SchedulingMiddleware(IServiceProvider services, RequestSchedulingOptions options, MarkCheck check)
    {
        _options = options;
        _check = check;
        _time = services.GetRequiredService<TimeProvider>();
        _logger = services.GetRequiredService<ILoggerFactory>().CreateLogger(RequestLog.Category);
        _gates = new Gates(services, options.Dispatcher, _time, _logger);
        _space = new SpoolSpace(options.TemporaryFolder, options.SharedMemory, _logger);
        check.AddPipeline(_gates);

        // The check at start sees marks only, so a dispatcher that these options need is looked for at once.
        if (options.Classifier is not null || options.Dispatcher is not null)
        {
            _ = _gates[null];
        }
    }

    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        // Error pages run the pipeline again, and a request that was turned away must not queue for its own refusal.
        if (context.Features.Get<RequestJob>() is not null)
        {
            return next(context);
        }

        var endpoint = context.GetEndpoint();
        var traits = EndpointTraits.Of(endpoint);
        var mark = traits.Mark as JobClassAttribute;
        if (traits.Mark is null && _options.Classifier?.Invoke(context) is { } className)
        {
            mark = new JobClassAttribute(className);
        }

        if (mark is not null)
        {
            return ScheduleAsync(context, next, mark, traits.IsClientStream);
        }

        return endpoint is null ? PassUnroutedAsync(context, next) : next(context);
    }

    private async Task PassUnroutedAsync(HttpContext context, RequestDelegate next)
    {
        await next(context).ConfigureAwait(false);
        _check.ReportIfUnscheduled(context);
    }

    private async Task ScheduleAsync(HttpContext context, RequestDelegate next, JobClassAttribute mark, bool isClientStream)
    {
        var job = new RequestJob(context, mark, _options.MaxClientWait, _time, _logger);
        context.Features.Set(job);
        var gate = _gates[mark.Dispatcher];
        var jobs = _options.KeySelector?.Invoke(context) is { Length: > 0 } key ? gate.Dispatcher.ForKey(RequestKey.From(key)) : gate.Dispatcher;
        var upload = Upload.Of(context, job, _space, mark.ReadAhead ? _options.MaxReadAhead : 0);
        if (upload is not null && !isClientStream)
        {
            // Reading is what makes the server send 100 Continue.
            if (!jobs.CheckRoom(mark.ClassName))
            {
                gate.Refuse(context.Response, mark.ClassName, NoRoom);
                return;
            }

            await upload.ReceiveAsync().ConfigureAwait(false);
        }

        JobLease? lease = null;
        string refusal = NoRoom;
        try
        {
            var turn = jobs.TryAcquireAsync(mark.ClassName, context.RequestAborted);
            lease = isClientStream && upload is not null
                ? await upload.ReceiveUntilAsync(turn.AsTask()).ConfigureAwait(false)
                : await turn.ConfigureAwait(false);
        }
        catch (JobExpiredException)
        {
            refusal = "it waited for its class's MaxWait";
        }
        catch (DispatcherStoppedException)
        {
            refusal = Stopped;
        }

        if (lease is null)
        {
            gate.Refuse(context.Response, mark.ClassName, refusal);
            return;
        }

        try
        {
            job.Start(lease);
            lease.Enter();
            upload?.HandToEndpoint();
            if (!await TryRunAsync(context, next, job, lease).ConfigureAwait(false))
            {
                AnswerCutShort(context, gate, mark.ClassName, lease.HasTimedOut);
            }
        }
        finally
        {
            job.Release();
        }
    }

    /// <summary>Returns false if the dispatcher cut the endpoint short, by its run timeout or by stopping.</summary>
    private async Task<bool> TryRunAsync(HttpContext context, RequestDelegate next, RequestJob job, JobLease lease)
    {
        var outer = context.RequestAborted;
        using var either = CancellationTokenSource.CreateLinkedTokenSource(outer, lease.Token);
        try
        {
            context.RequestAborted = either.Token;
            await ResponseModes.RunAsync(context, next, job, _space).ConfigureAwait(false);
            return true;
        }
        catch (OperationCanceledException exception) when (job.IsClientCutOff)
        {
            lease.Fail(exception);
            return true;
        }
        catch (OperationCanceledException exception) when (outer.IsCancellationRequested || lease.Token.IsCancellationRequested)
        {
            lease.Fail(exception);
            if (outer.IsCancellationRequested)
            {
                throw;
            }

            return false;
        }
        catch (Exception exception)
        {
            // A lease takes any cancellation for its own, but one that the request did not ask for is a fault, such as an HttpClient's timeout.
            lease.Fail(exception is OperationCanceledException ? new TimeoutException(exception.Message, exception) : exception);
            throw;
        }
        finally
        {
            context.RequestAborted = outer;
        }
    }

    private void AnswerCutShort(HttpContext context, Gate gate, string className, bool hasTimedOut)
    {
        if (context.Response.HasStarted)
        {
            // Part of a body must not end as a whole one does.
            RequestLog.ResponseBrokenOff(_logger, className, hasTimedOut ? "it passed its class's RunTimeout" : Stopped);
            context.Abort();
            return;
        }

        context.Response.Clear();
        if (hasTimedOut)
        {
            context.Response.StatusCode = StatusCodes.Status504GatewayTimeout;
            RequestLog.RequestTimedOut(_logger, className);
        }
        else
        {
            gate.Refuse(context.Response, className, Stopped);
        }
    }
}
