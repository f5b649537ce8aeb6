using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Waitwise.AspNetCore.Requests;

namespace Waitwise;

/// <summary>Runs requests as jobs.</summary>
public static class WaitwiseRequestExtensions
{
    /// <summary>Makes requests to marked endpoints wait their turn. Put it after routing and authorization.</summary>
    /// <param name="app">The request pipeline.</param>
    /// <returns>The same pipeline.</returns>
    public static IApplicationBuilder UseWaitwise(this IApplicationBuilder app) => app.UseWaitwise(new RequestSchedulingOptions());

    /// <summary>Makes requests to marked endpoints, and any others that a classifier picks, wait their turn.</summary>
    /// <param name="app">The request pipeline.</param>
    /// <param name="classify">As <see cref="RequestSchedulingOptions.Classifier"/>: it returns the class of a request with no mark, or null.</param>
    /// <returns>The same pipeline.</returns>
    public static IApplicationBuilder UseWaitwise(this IApplicationBuilder app, Func<HttpContext, string?> classify)
    {
        ArgumentNullException.ThrowIfNull(classify);
        return app.UseWaitwise(new RequestSchedulingOptions { Classifier = classify });
    }

    /// <summary>Makes requests wait their turn, with a classifier, keys, a named dispatcher or other limits on slow clients.</summary>
    /// <param name="app">The request pipeline.</param>
    /// <param name="options">How requests become jobs.</param>
    /// <returns>The same pipeline.</returns>
    public static IApplicationBuilder UseWaitwise(this IApplicationBuilder app, RequestSchedulingOptions options)
    {
        ArgumentNullException.ThrowIfNull(app);
        ArgumentNullException.ThrowIfNull(options);
        var services = app.ApplicationServices;
        var check = services.GetService<MarkCheck>();
        if (check is null && services.GetKeyedService<IJobDispatcher>(options.Dispatcher) is null)
        {
            throw new InvalidOperationException("UseWaitwise needs a dispatcher. Call builder.Services.AddWaitwise first.");
        }

        return app.Use(new SchedulingMiddleware(services, options, check ?? new MarkCheck(services)).InvokeAsync);
    }

    /// <summary>Makes the requests of an endpoint or a group wait their turn as jobs of a class.</summary>
    /// <typeparam name="TBuilder">The kind of endpoint.</typeparam>
    /// <param name="builder">The endpoint or group.</param>
    /// <param name="className">The name of a class of the dispatcher.</param>
    /// <param name="bufferResponse">As <see cref="JobClassAttribute.BufferResponse"/>.</param>
    /// <returns>The same builder.</returns>
    [SuppressMessage("ApiDesign", "RS0027", Justification = "The other overload requires a delegate, so no call can fit both.")]
    public static TBuilder WithJobClass<TBuilder>(this TBuilder builder, string className, bool bufferResponse = false)
        where TBuilder : IEndpointConventionBuilder => builder.WithJobClass(className, mark => mark.BufferResponse = bufferResponse);

    /// <summary>Makes the requests of an endpoint or a group wait their turn as jobs of a class, with any of the attribute's settings.</summary>
    /// <typeparam name="TBuilder">The kind of endpoint.</typeparam>
    /// <param name="builder">The endpoint or group.</param>
    /// <param name="className">The name of a class of the dispatcher.</param>
    /// <param name="configure">Sets the properties of the mark.</param>
    /// <returns>The same builder.</returns>
    public static TBuilder WithJobClass<TBuilder>(this TBuilder builder, string className, Action<JobClassAttribute> configure)
        where TBuilder : IEndpointConventionBuilder
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentNullException.ThrowIfNull(configure);
        var mark = new JobClassAttribute(className);
        configure(mark);
        builder.Add(endpoint =>
        {
            endpoint.Metadata.Add(mark);
            if (endpoint.RequestDelegate is { } run)
            {
                endpoint.RequestDelegate = context =>
                {
                    MarkCheck.EnsureScheduled(context);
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
        context.Features.Get<RequestJob>()?.Release();
        return Task.CompletedTask;
    }
}
