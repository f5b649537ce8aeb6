namespace Waitwise.Simulation.Tests.Traces;

/// <summary>Hands out pieces as a pipe would: it cannot seek, and a read never spans two of them.</summary>
internal sealed class PipeStream(IEnumerable<byte[]> pieces) : ForwardStream
{
    private readonly IEnumerator<byte[]> _pieces = pieces.GetEnumerator();
    private ReadOnlyMemory<byte> _rest;

    public long BytesRead { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        _rest = _rest.IsEmpty && _pieces.MoveNext() ? _pieces.Current : _rest;
        int count = Math.Min(buffer.Length, _rest.Length);
        _rest.Span[..count].CopyTo(buffer);
        _rest = _rest[count..];
        BytesRead += count;
        return count;
    }
}
