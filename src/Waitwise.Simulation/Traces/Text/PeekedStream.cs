namespace Waitwise.Simulation;

/// <summary>Shows a stream's first bytes and then still reads them, since a pipe cannot be rewound.</summary>
internal sealed class PeekedStream : ForwardStream
{
    private const int HeadLength = 512;

    private readonly Stream _source;
    private readonly byte[] _head = new byte[HeadLength];
    private readonly int _length;
    private int _position;

    public PeekedStream(Stream source)
    {
        _source = source;
        _length = source.ReadAtLeast(_head, HeadLength, throwOnEndOfStream: false);
    }

    public ReadOnlySpan<byte> Head => _head.AsSpan(0, _length);

    public override int Read(Span<byte> buffer)
    {
        if (_position == _length)
        {
            return _source.Read(buffer);
        }

        int count = Math.Min(buffer.Length, _length - _position);
        Head.Slice(_position, count).CopyTo(buffer);
        _position += count;
        return count;
    }
}
