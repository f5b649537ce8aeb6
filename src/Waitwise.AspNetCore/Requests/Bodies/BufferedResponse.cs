using System.Buffers;
using System.IO.Pipelines;
using Microsoft.AspNetCore.Http.Features;

namespace Waitwise.AspNetCore.Requests;

/// <summary>
/// Lets an endpoint write its whole response at its own speed, to be sent once the worker is free. What there is no room for is sent at once.
/// </summary>
internal sealed class BufferedResponse(IHttpResponseBodyFeature wire, RequestJob job, Spool spool) : HeldResponse(wire, job)
{
    private const int ChunkSize = 64 << 10;

    private readonly ArrayBufferWriter<byte> _unflushed = new();
    private bool _isSending;
    private bool _isComplete;

    /// <summary>Whether the response would have started, had it not been held back.</summary>
    public bool HasStarted { get; private set; }

    public override bool CanGetUnflushedBytes => true;

    public override long UnflushedBytes => _unflushed.WrittenCount;

    public override Memory<byte> GetMemory(int sizeHint = 0) => _unflushed.GetMemory(sizeHint);

    public override void Advance(int bytes) => _unflushed.Advance(bytes);

    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default) => WriteAsync(default, cancellationToken);

    public override async ValueTask<FlushResult> WriteAsync(ReadOnlyMemory<byte> source, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        HasStarted = true;
        await KeepOrSendAsync(_unflushed.WrittenMemory, cancellationToken).ConfigureAwait(false);
        _unflushed.ResetWrittenCount();
        await KeepOrSendAsync(source, cancellationToken).ConfigureAwait(false);
        return default;
    }

    public override void Complete(Exception? exception = null)
    {
        HasStarted = true;
        _isComplete = true;
        if (exception is not null)
        {
            base.Complete(exception);
        }
    }

    public override ValueTask CompleteAsync(Exception? exception = null)
    {
        Complete(exception);
        return ValueTask.CompletedTask;
    }

    public override Task StartAsync(CancellationToken cancellationToken = default)
    {
        HasStarted = true;
        return Task.CompletedTask;
    }

    /// <summary>Does to the real response what the endpoint did to this one. One that was never started stays open to status code pages.</summary>
    public async Task SendAsync(CancellationToken token)
    {
        await StartSendingAsync(token).ConfigureAwait(false);
        if (_unflushed.WrittenCount > 0)
        {
            await base.WriteAsync(_unflushed.WrittenMemory, token).ConfigureAwait(false);
        }

        if (_isComplete)
        {
            await base.CompleteResponseAsync().ConfigureAwait(false);
        }
        else if (HasStarted)
        {
            await base.StartAsync(token).ConfigureAwait(false);
        }
    }

    protected override Task CompleteResponseAsync() => CompleteAsync(exception: null).AsTask();

    private async ValueTask KeepOrSendAsync(ReadOnlyMemory<byte> bytes, CancellationToken token)
    {
        if (bytes.IsEmpty || (!_isSending && await spool.TryAppendAsync(new ReadOnlySequence<byte>(bytes)).ConfigureAwait(false)))
        {
            return;
        }

        await StartSendingAsync(token).ConfigureAwait(false);
        await base.WriteAsync(bytes, token).ConfigureAwait(false);
    }

    private async Task StartSendingAsync(CancellationToken token)
    {
        if (_isSending)
        {
            return;
        }

        _isSending = true;
        byte[] chunk = ArrayPool<byte>.Shared.Rent(ChunkSize);
        for (long position = 0; position < spool.Length;)
        {
            int count = await spool.ReadAsync(position, chunk, token).ConfigureAwait(false);
            await base.WriteAsync(chunk.AsMemory(0, count), token).ConfigureAwait(false);
            position += count;
        }

        ArrayPool<byte>.Shared.Return(chunk);
        spool.Dispose();
    }
}
