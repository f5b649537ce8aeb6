using System.Runtime.CompilerServices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Requests;

/// <summary>
/// Reports marks that cannot work. A mark that nothing reads leaves its endpoint unprotected, and nobody would notice until it was overloaded.
/// The check does not stop the host, since a reload may yet add a missing class.
/// </summary>
internal sealed class MarkCheck : IStartupFilter
{
    private readonly ILogger _logger;
    private readonly List<Gates> _pipelines = [];
    private readonly ConditionalWeakTable<Endpoint, object?> _reported = [];

    public MarkCheck(IServiceProvider services)
    {
        _logger = services.GetRequiredService<ILoggerFactory>().CreateLogger(RequestLog.Category);

        // The endpoints are all known only once the host has started.
        services.GetService<IHostApplicationLifetime>()?.ApplicationStarted.Register(() => Check(services.GetService<EndpointDataSource>()?.Endpoints ?? []));
    }

    /// <summary>Fails a request that has reached its marked endpoint without passing the middleware.</summary>
    public static void EnsureScheduled(HttpContext context)
    {
        if (UnreadMark(context) is { } mark)
        {
            throw new InvalidOperationException(
                $"The endpoint {context.GetEndpoint()} has the job class '{mark.ClassName}', but its request was not scheduled. " +
                "Call app.UseWaitwise(), after app.UseRouting() if the app calls that. An endpoint with ShortCircuit() cannot be scheduled.");
        }
    }

    public void AddPipeline(Gates gates) => _pipelines.Add(gates);

    /// <summary>An attribute on a route handler runs no code of its own, so a middleware placed before routing can only find it afterwards.</summary>
    public void ReportIfUnscheduled(HttpContext context)
    {
        if (UnreadMark(context) is { } mark && context.GetEndpoint() is { } endpoint && _reported.TryAdd(endpoint, null))
        {
            RequestLog.EndpointNotScheduled(_logger, endpoint.DisplayName, mark.ClassName);
        }
    }

    /// <summary>Adds nothing to the pipeline. Being a startup filter is what makes a web host, and no other, create this check.</summary>
    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) => next;

    private static JobClassAttribute? UnreadMark(HttpContext context) =>
        context.Features.Get<RequestJob>() is null ? EndpointTraits.Of(context.GetEndpoint()).Mark as JobClassAttribute : null;

    private static string? FindFault(Gates gates, JobClassAttribute mark)
    {
        try
        {
            _ = gates[mark.Dispatcher].Dispatcher.GetSnapshot()[mark.ClassName];
            return null;
        }
        catch (Exception exception) when (exception is KeyNotFoundException or InvalidOperationException)
        {
            return exception.Message;
        }
    }

    private void Check(IReadOnlyList<Endpoint> endpoints)
    {
        foreach (var endpoint in endpoints)
        {
            if (EndpointTraits.Of(endpoint).Mark is not JobClassAttribute mark)
            {
                continue;
            }

            // Which branch of the pipeline leads to an endpoint is not known, so any that can serve it will do.
            var faults = _pipelines.ConvertAll(gates => FindFault(gates, mark));
            if (faults.Count == 0)
            {
                RequestLog.EndpointNotScheduled(_logger, endpoint.DisplayName, mark.ClassName);
            }
            else if (!faults.Contains(null))
            {
                RequestLog.UnknownJobClass(_logger, endpoint.DisplayName, faults[0]!);
            }
        }
    }
}
