using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Waitwise.AspNetCore.Requests;

/// <summary>The body of a request that was not read ahead. Everything goes straight to the server's reader, and each wait for the client is timed.</summary>
internal sealed class TimedBody(HttpContext context, PipeReader client, RequestJob job) : PipeReader, IRequestBodyPipeFeature
{
    public Stream Stream => AsStream(leaveOpen: true);

    /// <summary>Follows the stream, which later middleware may replace.</summary>
    public PipeReader Reader => context.Request.Body == Stream ? this : Replacement.Reader;

    private RequestBodyPipeFeature Replacement => field ??= new RequestBodyPipeFeature(context);

    public override ValueTask<ReadResult> ReadAsync(CancellationToken cancellationToken = default) =>
        job.ReadFromClientAsync(client.ReadAsync(cancellationToken));

    public override bool TryRead(out ReadResult result) => client.TryRead(out result);

    public override void AdvanceTo(SequencePosition consumed) => client.AdvanceTo(consumed);

    public override void AdvanceTo(SequencePosition consumed, SequencePosition examined) => client.AdvanceTo(consumed, examined);

    public override void CancelPendingRead() => client.CancelPendingRead();

    public override void Complete(Exception? exception = null) => client.Complete(exception);

    public override ValueTask CompleteAsync(Exception? exception = null) => client.CompleteAsync(exception);
}
