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
    private bool _isStarted;
    private bool _isSending;
    private bool _isComplete;

    /// <summary>Whether the response would have started, had it not been held back.</summary>
    public bool HasStarted => _isStarted || _isComplete;

    public override bool CanGetUnflushedBytes => true;

    public override long UnflushedBytes => _unflushed.WrittenCount;

    public override Memory<byte> GetMemory(int sizeHint = 0) => _unflushed.GetMemory(sizeHint);

    public override void Advance(int bytes) => _unflushed.Advance(bytes);

    public override ValueTask<FlushResult> FlushAsync(CancellationToken cancellationToken = default) => WriteAsync(default, cancellationToken);

    public override async ValueTask<FlushResult> WriteAsync(ReadOnlyMemory<byte> source, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        _isStarted = true;
        await KeepOrSendAsync(_unflushed.WrittenMemory, cancellationToken).ConfigureAwait(false);
        _unflushed.ResetWrittenCount();
        await KeepOrSendAsync(source, cancellationToken).ConfigureAwait(false);
        return default;
    }

    public override void Complete(Exception? exception = null)
    {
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
        _isStarted = true;
        return Task.CompletedTask;
    }

    /// <summary>Does to the real response what the endpoint did to this one. One that was never started stays open to status code pages.</summary>
    public async Task SendAsync(CancellationToken token)
    {
        if (_isStarted || _unflushed.WrittenCount > 0)
        {
            await StartSendingAsync(token).ConfigureAwait(false);
            await SendAsync(_unflushed.WrittenMemory, token).ConfigureAwait(false);
        }

        if (_isComplete)
        {
            await base.CompleteResponseAsync().ConfigureAwait(false);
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
        await SendAsync(bytes, token).ConfigureAwait(false);
    }

    private async Task StartSendingAsync(CancellationToken token)
    {
        if (_isSending)
        {
            return;
        }

        // Over HTTP/2, Kestrel sends a HEAD request any bytes that were written before its response started.
        _isSending = true;
        await base.StartAsync(token).ConfigureAwait(false);
        for (long position = 0; position < spool.Length;)
        {
            int count = await spool.ReadAsync(position, RoomOnWire(spool.Length - position), token).ConfigureAwait(false);
            base.Advance(count);
            await base.FlushAsync(token).ConfigureAwait(false);
            position += count;
        }

        spool.Dispose();
    }

    private async Task SendAsync(ReadOnlyMemory<byte> bytes, CancellationToken token)
    {
        while (!bytes.IsEmpty)
        {
            var room = RoomOnWire(bytes.Length);
            bytes[..room.Length].CopyTo(room);
            base.Advance(room.Length);
            await base.FlushAsync(token).ConfigureAwait(false);
            bytes = bytes[room.Length..];
        }
    }

    // A writer that encodes in place, as gRPC-Web's does, has to be told how much is coming. WriteAsync does not tell it.
    private Memory<byte> RoomOnWire(long wanted)
    {
        int size = (int)Math.Min(wanted, ChunkSize);
        return base.GetMemory(size)[..size];
    }
}
