using Microsoft.AspNetCore.Mvc.Filters;
using Waitwise.AspNetCore.Requests;

namespace Waitwise;

/// <summary>Makes an endpoint's requests wait their turn as jobs of a class. The mark nearest the endpoint wins.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
public sealed class JobClassAttribute : Attribute, ISchedulingMark, IResourceFilter
{
    /// <summary>Marks a controller, an action or a route handler.</summary>
    /// <param name="className">The name of a class of the dispatcher.</param>
    public JobClassAttribute(string className)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(className);
        ClassName = className;
    }

    /// <summary>The class that the requests belong to.</summary>
    public string ClassName { get; }

    /// <summary>
    /// Holds the response back, in memory and then in a temporary file, and keeps the worker until the endpoint returns.
    /// Set it where the work is done while writing: otherwise a request gives up its worker when its response starts.
    /// </summary>
    public bool BufferResponse { get; set; }

    void IResourceFilter.OnResourceExecuting(ResourceExecutingContext context) => SchedulingMiddleware.EnsureItRan(context.HttpContext);

    void IResourceFilter.OnResourceExecuted(ResourceExecutedContext context)
    {
    }
}
