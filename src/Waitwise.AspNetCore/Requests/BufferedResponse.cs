using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.WebUtilities;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Lets an endpoint write its whole response at its own speed, and sends it once the worker is free.</summary>
internal static class BufferedResponse
{
    public static async Task RunAsync(HttpContext context, RequestDelegate next, WorkerLease lease)
    {
        var wire = context.Features.GetRequiredFeature<IHttpResponseBodyFeature>();
        var buffer = new FileBufferingWriteStream();
        await using (buffer.ConfigureAwait(false))
        {
            var body = new StreamResponseBodyFeature(buffer, wire);
            context.Features.Set<IHttpResponseBodyFeature>(body);
            try
            {
                await next(context).ConfigureAwait(false);
                lease.ThrowIfCutShort(context.Response);
                await body.CompleteAsync().ConfigureAwait(false);
            }
            finally
            {
                context.Features.Set(wire);
            }

            await lease.ReleaseAsync().ConfigureAwait(false);
            await buffer.DrainBufferAsync(wire.Stream, context.RequestAborted).ConfigureAwait(false);
        }
    }
}
