using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Waitwise.AspNetCore;
using Waitwise.AspNetCore.Requests;

namespace Waitwise;

/// <summary>Runs requests as jobs.</summary>
public static class WaitwiseRequestExtensions
{
    /// <summary>Makes requests to marked endpoints wait their turn. Put it after routing and authorization.</summary>
    /// <param name="app">The request pipeline.</param>
    /// <returns>The same pipeline.</returns>
    public static IApplicationBuilder UseWaitwise(this IApplicationBuilder app) => app.UseWaitwise(static _ => null);

    /// <summary>Makes requests to marked endpoints, and any others that a classifier picks, wait their turn.</summary>
    /// <param name="app">The request pipeline.</param>
    /// <param name="classify">Asked about each request whose endpoint has no mark. It returns the name of a class, or null to let the request through.</param>
    /// <returns>The same pipeline.</returns>
    public static IApplicationBuilder UseWaitwise(this IApplicationBuilder app, Func<HttpContext, string?> classify)
    {
        ArgumentNullException.ThrowIfNull(app);
        ArgumentNullException.ThrowIfNull(classify);
        var services = app.ApplicationServices;
        var dispatcher = services.GetDispatcher(nameof(UseWaitwise));
        var logger = services.GetRequiredService<ILoggerFactory>().CreateLogger("Waitwise.AspNetCore");
        var refusals = new Refusals(dispatcher, services.GetRequiredService<TimeProvider>(), logger);
        MarkCheck.RunWhenStarted(services, dispatcher, logger);
        return app.Use(next => new SchedulingMiddleware(next, dispatcher, classify, refusals).InvokeAsync);
    }

    /// <summary>Makes the requests of an endpoint or a group wait their turn as jobs of a class.</summary>
    /// <typeparam name="TBuilder">The kind of endpoint.</typeparam>
    /// <param name="builder">The endpoint or group.</param>
    /// <param name="className">The name of a class of the dispatcher.</param>
    /// <param name="bufferResponse">As <see cref="JobClassAttribute.BufferResponse"/>.</param>
    /// <returns>The same builder.</returns>
    public static TBuilder WithJobClass<TBuilder>(this TBuilder builder, string className, bool bufferResponse = false)
        where TBuilder : IEndpointConventionBuilder
    {
        ArgumentNullException.ThrowIfNull(builder);
        var mark = new JobClassAttribute(className) { BufferResponse = bufferResponse };
        builder.Add(endpoint =>
        {
            endpoint.Metadata.Add(mark);
            if (endpoint.RequestDelegate is { } run)
            {
                endpoint.RequestDelegate = context =>
                {
                    SchedulingMiddleware.EnsureItRan(context);
                    return run(context);
                };
            }
        });
        return builder;
    }

    /// <summary>Lets the requests of an endpoint or a group pass straight through, whatever an outer group or the classifier says.</summary>
    /// <typeparam name="TBuilder">The kind of endpoint.</typeparam>
    /// <param name="builder">The endpoint or group.</param>
    /// <returns>The same builder.</returns>
    public static TBuilder WithoutJobClass<TBuilder>(this TBuilder builder)
        where TBuilder : IEndpointConventionBuilder => builder.WithMetadata(new NoJobClassAttribute());

    /// <summary>
    /// Ends this request's job early, so that the rest of the request holds no worker. Call it before waiting for
    /// something slow, or for another job. It does nothing if the request holds no worker.
    /// </summary>
    /// <param name="context">The request.</param>
    /// <returns>A task that completes when the worker is free.</returns>
    public static Task ReleaseWorkerAsync(this HttpContext context)
    {
        ArgumentNullException.ThrowIfNull(context);
        return context.Features.Get<WorkerLease>()?.ReleaseAsync() ?? Task.CompletedTask;
    }
}
