using System.Diagnostics.CodeAnalysis;
using Microsoft.AspNetCore.Authorization;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Waitwise.AspNetCore.Dashboard;

namespace Waitwise;

/// <summary>Serves the dashboard.</summary>
public static class WaitwiseDashboardExtensions
{
    private const string Closed =
        "The Waitwise dashboard is closed outside the Development environment. " +
        "Add .RequireAuthorization(policy) to MapWaitwiseDashboard(), or .AllowAnonymous() to open it to everybody.";

    /// <summary>
    /// Serves a live, read-only page of each class's wait against its target. Outside the Development environment
    /// it answers 403 until it is given <c>RequireAuthorization</c> or <c>AllowAnonymous</c>.
    /// </summary>
    /// <param name="endpoints">The host's routes.</param>
    /// <param name="pattern">Where the page is. It also takes the routes below.</param>
    /// <returns>A builder for conventions, which apply to the page and its data alike.</returns>
    public static IEndpointConventionBuilder MapWaitwiseDashboard(this IEndpointRouteBuilder endpoints, [StringSyntax("Route")] string pattern = "/waitwise")
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        ArgumentNullException.ThrowIfNull(pattern);
        return Map(endpoints, pattern, dispatcherName: null);
    }

    /// <summary>Serves the same page as <see cref="MapWaitwiseDashboard"/>, under the same rules of access, for a named dispatcher.</summary>
    /// <param name="endpoints">The host's routes.</param>
    /// <param name="dispatcherName">The name given to <c>AddWaitwise</c>.</param>
    /// <param name="pattern">Where the page is. It also takes the routes below.</param>
    /// <returns>A builder for conventions, which apply to the page and its data alike.</returns>
    public static IEndpointConventionBuilder MapNamedWaitwiseDashboard(
        this IEndpointRouteBuilder endpoints, string dispatcherName, [StringSyntax("Route")] string pattern)
    {
        ArgumentNullException.ThrowIfNull(endpoints);
        ArgumentException.ThrowIfNullOrWhiteSpace(dispatcherName);
        ArgumentNullException.ThrowIfNull(pattern);
        return Map(endpoints, pattern, dispatcherName);
    }

    private static RouteGroupBuilder Map(IEndpointRouteBuilder endpoints, string pattern, string? dispatcherName)
    {
        var services = endpoints.ServiceProvider;
        var environment = services.GetRequiredService<IHostEnvironment>();
        var history = new History(FindDispatcher(services, dispatcherName));
        history.Record(services.GetRequiredService<TimeProvider>(), services.GetRequiredService<IHostApplicationLifetime>());

        // The page matters most when the queues are full, so it never joins one.
        var group = endpoints.MapGroup(pattern).WithoutJobClass().ExcludeFromDescription();
        group.MapGet("/", Guard(environment, new Page().WriteAsync));
        group.MapGet("/data", Guard(environment, new DataFeed(history, environment.ApplicationName, dispatcherName).WriteAsync));
        return group;
    }

    private static IJobDispatcher FindDispatcher(IServiceProvider services, string? name)
    {
        if (name is null)
        {
            return services.GetService<IJobDispatcher>() ?? throw new InvalidOperationException(
                "MapWaitwiseDashboard needs a dispatcher. Call builder.Services.AddWaitwise first, or MapNamedWaitwiseDashboard if yours has a name.");
        }

        return services.GetKeyedService<IJobDispatcher>(name) ?? throw new InvalidOperationException(
            $"There is no dispatcher named '{name}'. Call builder.Services.AddWaitwise with that name, in the same letter case.");
    }

    private static RequestDelegate Guard(IHostEnvironment environment, RequestDelegate respond) => context =>
    {
        context.Response.Headers.CacheControl = "no-store";
        context.Response.Headers.XContentTypeOptions = "nosniff";

        // The framework enforces the policy before this runs, and throws if its middleware is missing.
        if (environment.IsDevelopment() || context.GetEndpoint()!.Metadata.Any(item => item is IAuthorizeData or IAllowAnonymous))
        {
            return respond(context);
        }

        context.Response.StatusCode = StatusCodes.Status403Forbidden;
        context.Response.ContentType = "text/plain; charset=utf-8";
        return context.Response.WriteAsync(Closed, context.RequestAborted);
    };
}
