using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Runs the endpoint with the response body that its mark asks for: the server's own, a streamed one or a buffered one.</summary>
internal static class ResponseModes
{
    public static async Task RunAsync(HttpContext context, RequestDelegate next, RequestJob job, SpoolSpace space)
    {
        if (!job.HoldsThroughResponse)
        {
            await next(context).ConfigureAwait(false);
            job.ThrowIfCutShort();
            return;
        }

        var features = context.Features;
        var wire = features.GetRequiredFeature<IHttpResponseBodyFeature>();
        var head = features.GetRequiredFeature<IHttpResponseFeature>();
        using var spool = job.Mark.BufferResponse ? new Spool(space) : null;
        var buffered = spool is null ? null : new BufferedResponse(wire, job, spool);
        try
        {
            features.Set<IHttpResponseBodyFeature>(buffered ?? new HeldResponse(wire, job));
            features.Set(buffered is null ? head : new BufferedResponseHead(head, buffered));
            await next(context).ConfigureAwait(false);
        }
        finally
        {
            features.Set(wire);
            features.Set(head);
        }

        job.ThrowIfCutShort();
        job.Release();
        if (buffered is not null)
        {
            await buffered.SendAsync(context.RequestAborted).ConfigureAwait(false);
        }
    }
}
