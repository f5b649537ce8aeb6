using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Takes in a request's whole body ahead of its endpoint, within the server's own limits on size and data rate.</summary>
internal static class Upload
{
    /// <summary>Returns false, with the status set, if the body never arrived or the server refused it.</summary>
    public static async ValueTask<bool> TryReceiveAsync(HttpContext context)
    {
        // What follows a CONNECT is a tunnel, such as a WebSocket over HTTP/2, and it has no end to wait for.
        var request = context.Request;
        if (context.Features.Get<IHttpRequestBodyDetectionFeature>() is { CanHaveBody: false } || HttpMethods.IsConnect(request.Method))
        {
            return true;
        }

        try
        {
            request.EnableBuffering();
            long start = request.Body.Position;
            await request.Body.DrainAsync(context.RequestAborted).ConfigureAwait(false);
            request.Body.Position = start;
            return true;
        }
        catch (BadHttpRequestException exception)
        {
            context.Response.StatusCode = exception.StatusCode;
            return false;
        }
        catch (Exception exception) when (exception is ConnectionResetException || context.RequestAborted.IsCancellationRequested)
        {
            // A reset can arrive before the token is cancelled, and the server would log it as the application's error.
            context.Response.StatusCode = StatusCodes.Status499ClientClosedRequest;
            context.Abort();
            return false;
        }
    }
}
