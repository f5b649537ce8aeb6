using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.ExceptionServices;

namespace Waitwise.AspNetCore.Requests;

/// <summary>
/// A request's body as its endpoint reads it: what was received ahead, and then the rest from the client, or the error that ended the reading.
/// </summary>
/// <remarks>Disposing it does nothing, as with the server's own.</remarks>
internal sealed class ReceivedBody(PipeReader client, Spool spool, SizeLimit? limit, RequestJob job) : Stream
{
    private long _position;
    private bool _isWhole;

    /// <summary>Kept until the endpoint reads that far, so that it and the host's error handling decide the answer.</summary>
    public ExceptionDispatchInfo? Failure { get; private set; }

    public override bool CanRead => true;

    public override bool CanWrite => false;

    public override bool CanSeek => _isWhole || Failure is not null;

    public override long Length => CanSeek ? spool.Length : throw new NotSupportedException();

    public override long Position
    {
        get => CanSeek ? _position : throw new NotSupportedException();
        set
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value);
            _position = CanSeek ? value : throw new NotSupportedException();
        }
    }

    /// <summary>
    /// Receives until the body ends or fails, there are more than <paramref name="most"/> bytes, room runs out, or the token says to stop. It never
    /// throws.
    /// </summary>
    public async Task ReceiveAsync(long most, CancellationToken stop)
    {
        // Kestrel cannot go on with a body once a read has been cancelled by its token.
        using var stopping = stop.UnsafeRegister(static client => Interrupt((PipeReader)client!), client);
        try
        {
            bool hasRoom = true;
            while (hasRoom && !_isWhole && spool.Length <= most && !stop.IsCancellationRequested)
            {
                var result = await client.ReadAsync(CancellationToken.None).ConfigureAwait(false);
                hasRoom = await spool.TryAppendAsync(result.Buffer).ConfigureAwait(false);
                client.AdvanceTo(hasRoom ? result.Buffer.End : result.Buffer.Start);
                _isWhole = hasRoom && result.IsCompleted;
            }
        }
        catch (Exception exception)
        {
            Failure = ExceptionDispatchInfo.Capture(exception);
        }
    }

    public override async ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
    {
        cancellationToken.ThrowIfCancellationRequested();
        limit?.Enforce(_position);
        var reading = _position < spool.Length ? spool.ReadAsync(_position, buffer, cancellationToken) : ReadRestAsync(buffer, cancellationToken);
        return Advance(await reading.ConfigureAwait(false));
    }

    public override Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken) =>
        ReadAsync(buffer.AsMemory(offset, count), cancellationToken).AsTask();

    public override int Read(byte[] buffer, int offset, int count)
    {
        ValidateBufferArguments(buffer, offset, count);
        limit?.Enforce(_position);
        return Advance(_position < spool.Length
            ? spool.Read(_position, buffer.AsSpan(offset, count))
            : ReadRestAsync(buffer.AsMemory(offset, count), CancellationToken.None).AsTask().GetAwaiter().GetResult());
    }

    public override long Seek(long offset, SeekOrigin origin) => Position = origin switch
    {
        SeekOrigin.Begin => offset,
        SeekOrigin.Current => Position + offset,
        SeekOrigin.End => Length + offset,
        _ => throw new ArgumentOutOfRangeException(nameof(origin)),
    };

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    private static void Interrupt(PipeReader client)
    {
        try
        {
            client.CancelPendingRead();
        }
        catch (Exception)
        {
            // A broken body throws its error here too, on the thread of whoever cancelled. The read gets the same error.
        }
    }

    private int Advance(int count)
    {
        _position += count;
        limit?.Enforce(_position);
        return count;
    }

    private async ValueTask<int> ReadRestAsync(Memory<byte> buffer, CancellationToken token)
    {
        Failure?.Throw();
        while (!_isWhole)
        {
            var result = await job.ReadFromClientAsync(client.ReadAsync(token)).ConfigureAwait(false);
            var bytes = result.Buffer.Slice(0, Math.Min(result.Buffer.Length, buffer.Length));
            int count = (int)bytes.Length;

            // An empty result is the interruption of ReceiveAsync, come late.
            bool hasResult = !result.Buffer.IsEmpty || result.IsCompleted;
            bytes.CopyTo(buffer.Span);
            client.AdvanceTo(bytes.End);
            if (hasResult)
            {
                return count;
            }
        }

        return 0;
    }
}
