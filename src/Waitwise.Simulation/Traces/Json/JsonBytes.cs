using System.Text;
using static System.FormattableString;

namespace Waitwise.Simulation;

/// <summary>A window on the rest of a file as UTF-8, whatever its encoding and however long its lines.</summary>
internal sealed class JsonBytes(TraceText text)
{
    private readonly Encoder _encoder = Encoding.UTF8.GetEncoder();
    private byte[] _buffer = [];
    private int _start;
    private int _end;

    // The line on which the byte at _counted lies.
    private long _line = text.Lines + 1;
    private int _counted;

    public ReadOnlySpan<byte> Unread => _buffer.AsSpan(_start.._end);

    public bool HasEnded { get; private set; }

    /// <summary>The line of an unread byte, which must not be before the last one asked for.</summary>
    public long LineAt(int offset)
    {
        _line += _buffer.AsSpan(_counted..(_start + offset)).Count((byte)'\n');
        _counted = _start + offset;
        return _line;
    }

    public void Advance(int count) => _start += count;

    /// <summary>At least doubles what is unread, so that a long token is not scanned over and over.</summary>
    public void Fetch()
    {
        int kept = Unread.Length;
        long line = LineAt(0);
        if (kept > TraceLimits.JsonValueBytes)
        {
            throw text.Source.Error(line, Invariant($"One JSON string may have at most {TraceLimits.JsonValueBytes:N0} bytes. Export the jobs without it."));
        }

        Unread.CopyTo(_buffer);
        _start = 0;
        _counted = 0;
        _end = kept;
        while (!HasEnded && _end <= Math.Min(2 * kept, TraceLimits.JsonValueBytes))
        {
            var piece = text.TakePiece();
            int needed = _end + Encoding.UTF8.GetMaxByteCount(piece.Length);
            if (_buffer.Length < needed)
            {
                Array.Resize(ref _buffer, 2 * needed);
            }

            HasEnded = piece.IsEmpty;
            _end += _encoder.GetBytes(piece, _buffer.AsSpan(_end), flush: HasEnded);
        }
    }

    /// <summary>Moves to the next byte that is not among the given ones, and makes sure of a few more after it.</summary>
    public bool TrySkip(ReadOnlySpan<byte> bytes)
    {
        const int Lookahead = 256;
        while (true)
        {
            Advance(Unread.IndexOfAnyExcept(bytes) is >= 0 and int next ? next : Unread.Length);
            if (HasEnded || Unread.Length >= Lookahead)
            {
                return !Unread.IsEmpty;
            }

            Fetch();
        }
    }

    public void SkipLine()
    {
        while (!Unread.Contains((byte)'\n') && !HasEnded)
        {
            Advance(Unread.Length);
            Fetch();
        }

        Advance(Unread.IndexOf((byte)'\n') is >= 0 and int end ? end : Unread.Length);
    }
}
