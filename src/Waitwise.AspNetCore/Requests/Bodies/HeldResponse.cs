using System.IO.Pipelines;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Waitwise.AspNetCore.Requests;

/// <summary>The body of a response that is written while the worker is held. Everything goes straight on, and each wait for the client is timed.</summary>
/// <remarks>The stream and the writer are one, as they are in Kestrel, so that bytes written to both keep their order.</remarks>
internal class HeldResponse(IHttpResponseBodyFeature wire, RequestJob job) : PipeWriter, IHttpResponseBodyFeature
{
    public Stream Stream => AsStream(leaveOpen: true);

    public PipeWriter Writer => this;

    public override bool CanGetUnflushedBytes => wire.Writer.CanGetUnflushedBytes;

    public override long UnflushedBytes => wire.Writer.UnflushedBytes;

    public override Memory<byte> GetMemory(int sizeHint = 0) => wire.Writer.GetMemory(sizeHint);

    public override Span<byte> GetSpan(int sizeHint = 0) => GetMemory(sizeHint).Span;

    public override void Advance(int bytes) => wire.Writer.Advance(bytes);

    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default) =>
        job.WriteToClientAsync(wire.Writer.FlushAsync(cancellationToken));

    public override ValueTask<FlushResult> WriteAsync(ReadOnlyMemory<byte> source, CancellationToken cancellationToken = default) =>
        job.WriteToClientAsync(wire.Writer.WriteAsync(source, cancellationToken));

    public override void CancelPendingFlush() => wire.Writer.CancelPendingFlush();

    public override void Complete(Exception? exception = null) => wire.Writer.Complete(exception);

    public override ValueTask CompleteAsync(Exception? exception = null) => TimeAsync(wire.Writer.CompleteAsync(exception).AsTask());

    Task IHttpResponseBodyFeature.CompleteAsync() => CompleteResponseAsync();

    public virtual Task StartAsync(CancellationToken cancellationToken = default) => TimeAsync(wire.StartAsync(cancellationToken)).AsTask();

    public void DisableBuffering() => wire.DisableBuffering();

    public Task SendFileAsync(string path, long offset, long? count, CancellationToken cancellationToken = default) =>
        SendFileFallback.SendFileAsync(Stream, path, offset, count, cancellationToken);

    protected virtual Task CompleteResponseAsync() => TimeAsync(wire.CompleteAsync()).AsTask();

    private async ValueTask TimeAsync(Task write)
    {
        await job.WriteToClientAsync(WithResultAsync(write)).ConfigureAwait(false);

        static async ValueTask<bool> WithResultAsync(Task write)
        {
            await write.ConfigureAwait(false);
            return true;
        }
    }
}
