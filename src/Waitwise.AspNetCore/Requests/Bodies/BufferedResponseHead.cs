using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Says that a buffered response has started once it has been written to.</summary>
/// <remarks>Otherwise gRPC would put its status in the headers and hide the messages, and an error page would be appended to half a body.</remarks>
internal sealed class BufferedResponseHead(IHttpResponseFeature head, BufferedResponse body) : IHttpResponseFeature
{
    public bool HasStarted => body.HasStarted || head.HasStarted;

    public int StatusCode
    {
        get => head.StatusCode;
        set => head.StatusCode = value;
    }

    public string? ReasonPhrase
    {
        get => head.ReasonPhrase;
        set => head.ReasonPhrase = value;
    }

    public IHeaderDictionary Headers
    {
        get => head.Headers;
        set => head.Headers = value;
    }

    [Obsolete("Use IHttpResponseBodyFeature.Stream instead.")]
    public Stream Body
    {
        get => body.Stream;
        set => head.Body = value;
    }

    public void OnStarting(Func<object, Task> callback, object state) => head.OnStarting(callback, state);

    public void OnCompleted(Func<object, Task> callback, object state) => head.OnCompleted(callback, state);
}
