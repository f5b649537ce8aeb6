using System.Buffers;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Keeps a body: the start in pooled memory, and the rest in a temporary file.</summary>
/// <remarks>
/// The framework's buffering streams throw, and lose bytes, when they cannot have a file. This declines instead, so that its caller can go on
/// without it.
/// </remarks>
internal sealed class Spool(SpoolSpace space) : IDisposable
{
    private const int PageSize = 16 << 10;
    private const int OwnMemory = 64 << 10;

    private readonly List<byte[]> _pages = [];
    private long _inMemory;
    private long _sharedMemory;
    private FileStream? _file;
    private bool _hasTriedFile;
    private bool _isDisposed;

    public long Length { get; private set; }

    /// <summary>Keeps all of the bytes, or none of them if there is no room.</summary>
    public async ValueTask<bool> TryAppendAsync(ReadOnlySequence<byte> bytes)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        if (!_hasTriedFile && Length + bytes.Length > OwnMemory)
        {
            _hasTriedFile = true;
            _file = space.TryCreateFile();
        }

        bool isKept = _file is null ? TryAppendToMemory(bytes) : await TryAppendToFileAsync(_file, bytes).ConfigureAwait(false);
        if (isKept)
        {
            Length += bytes.Length;
        }

        return isKept;
    }

    /// <summary>Reads from a position below <see cref="Length"/>.</summary>
    public ValueTask<int> ReadAsync(long position, Memory<byte> destination, CancellationToken token)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        return position < _inMemory
            ? new ValueTask<int>(Read(position, destination.Span))
            : RandomAccess.ReadAsync(_file!.SafeFileHandle, destination[..Available(position, destination.Length)], position - _inMemory, token);
    }

    /// <inheritdoc cref="ReadAsync"/>
    public int Read(long position, Span<byte> destination)
    {
        ObjectDisposedException.ThrowIf(_isDisposed, this);
        if (position >= _inMemory)
        {
            return RandomAccess.Read(_file!.SafeFileHandle, destination[..Available(position, destination.Length)], position - _inMemory);
        }

        int count = (int)Math.Min(destination.Length, _inMemory - position);
        for (int done = 0; done < count;)
        {
            var source = RestOfPage(position + done);
            int part = Math.Min(source.Length, count - done);
            source[..part].CopyTo(destination[done..]);
            done += part;
        }

        return count;
    }

    public void Dispose()
    {
        if (_isDisposed)
        {
            return;
        }

        _isDisposed = true;
        _pages.ForEach(static page => ArrayPool<byte>.Shared.Return(page));
        _pages.Clear();
        space.ReturnMemory(_sharedMemory);
        _file?.Dispose();
    }

    // A write that failed may have left some of its bytes in the file.
    private int Available(long position, int wanted) => (int)Math.Min(wanted, Length - position);

    private Span<byte> RestOfPage(long position) => _pages[(int)(position / PageSize)].AsSpan((int)(position % PageSize)..PageSize);

    private bool TryAppendToMemory(ReadOnlySequence<byte> bytes)
    {
        if (_hasTriedFile)
        {
            if (!space.TryTakeMemory(bytes.Length))
            {
                return false;
            }

            _sharedMemory += bytes.Length;
        }

        while (!bytes.IsEmpty)
        {
            if (_inMemory % PageSize == 0)
            {
                _pages.Add(ArrayPool<byte>.Shared.Rent(PageSize));
            }

            var room = RestOfPage(_inMemory);
            long count = Math.Min(room.Length, bytes.Length);
            bytes.Slice(0, count).CopyTo(room);
            bytes = bytes.Slice(count);
            _inMemory += count;
        }

        return true;
    }

    private async ValueTask<bool> TryAppendToFileAsync(FileStream file, ReadOnlySequence<byte> bytes)
    {
        try
        {
            List<ReadOnlyMemory<byte>> segments = [.. bytes];
            await RandomAccess.WriteAsync(file.SafeFileHandle, segments, Length - _inMemory).ConfigureAwait(false);
            return true;
        }
        catch (IOException exception)
        {
            space.Report(exception);
            return false;
        }
    }
}
