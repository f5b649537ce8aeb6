using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Stands in for the server's limit on a body's size, which the first read would fix before the endpoint could change it.</summary>
internal sealed class SizeLimit : IHttpMaxRequestBodySizeFeature
{
    private readonly HttpContext _context;
    private readonly long? _declaredLength;
    private readonly long? _serversLimit;
    private long? _limit;

    private SizeLimit(HttpContext context, IHttpMaxRequestBodySizeFeature server)
    {
        _context = context;
        _declaredLength = context.Request.ContentLength;
        _limit = server.MaxRequestBodySize;

        // A body of unknown length may turn out to need a limit that the endpoint has yet to raise, so the counting moves here.
        // Behind another middleware's stream it cannot: a decompressor could take in any amount and give out nothing.
        if (_declaredLength is null && context.Request.Body.GetType().Assembly == server.GetType().Assembly)
        {
            server.MaxRequestBodySize = null;
        }

        _serversLimit = server.MaxRequestBodySize;
    }

    public bool IsReadOnly { get; private set; }

    public long? MaxRequestBodySize
    {
        get => _limit;
        set
        {
            if (IsReadOnly)
            {
                throw new InvalidOperationException("MaxRequestBodySize cannot be changed once the app has begun to read the request's body.");
            }

            ArgumentOutOfRangeException.ThrowIfNegative(value ?? 0, nameof(value));
            _limit = value;
        }
    }

    /// <summary>Returns null if the server has no limit that could still be changed.</summary>
    public static SizeLimit? StandIn(HttpContext context)
    {
        if (context.Features.Get<IHttpMaxRequestBodySizeFeature>() is not { IsReadOnly: false } server)
        {
            return null;
        }

        var limit = new SizeLimit(context, server);
        context.Features.Set<IHttpMaxRequestBodySizeFeature>(limit);
        return limit;
    }

    /// <summary>Fixes the limit, and refuses as the server would have, given the bytes that the endpoint has read.</summary>
    public void Enforce(long bytesRead)
    {
        IsReadOnly = true;
        if (_limit == _serversLimit || !((_declaredLength ?? bytesRead) > _limit))
        {
            return;
        }

        // Only by closing the connection can HTTP/1 be rid of the rest of the body. A header set here would be cleared by an error page.
        if (HttpProtocol.IsHttp11(_context.Request.Protocol) && !_context.Response.HasStarted)
        {
            _context.Response.OnStarting(CloseConnection);
        }

        throw new BadHttpRequestException($"Request body too large. The max request body size is {_limit} bytes.", StatusCodes.Status413PayloadTooLarge);
    }

    private Task CloseConnection()
    {
        _context.Response.Headers.Connection = "close";
        return Task.CompletedTask;
    }
}
