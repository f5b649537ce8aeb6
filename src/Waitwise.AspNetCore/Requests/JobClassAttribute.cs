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
    /// <exception cref="InvalidOperationException"><see cref="StreamResponse"/> is set too.</exception>
    public bool BufferResponse
    {
        get;
        set => field = value && StreamResponse ? throw BothResponseModes() : value;
    }

    /// <summary>
    /// Keeps the worker until the endpoint returns, and sends the response as it is written: for a model's tokens, or an event stream that ends.
    /// A client that reads too slowly is cut off, as <see cref="RequestSchedulingOptions.MaxClientWait"/> describes.
    /// </summary>
    /// <exception cref="InvalidOperationException"><see cref="BufferResponse"/> is set too.</exception>
    public bool StreamResponse
    {
        get;
        set => field = value && BufferResponse ? throw BothResponseModes() : value;
    }

    /// <summary>
    /// Whether the request's body is received before the request joins the queue, so that a slow upload holds no worker. The default is true.
    /// Clear it for an endpoint that answers while its client is still sending. Streams of gRPC messages need no setting.
    /// </summary>
    public bool ReadAhead { get; set; } = true;

    /// <summary>The name of the class's dispatcher. Null leaves that to <see cref="RequestSchedulingOptions.Dispatcher"/>.</summary>
    public string? Dispatcher { get; set; }

    void IResourceFilter.OnResourceExecuting(ResourceExecutingContext context) => MarkCheck.EnsureScheduled(context.HttpContext);

    void IResourceFilter.OnResourceExecuted(ResourceExecutedContext context)
    {
    }

    private static InvalidOperationException BothResponseModes() =>
        new("A response is either buffered or streamed. Set BufferResponse or StreamResponse, not both.");
}
