using System.IO.Compression;

namespace Waitwise.Simulation;

/// <summary>Unpacks gzip, and throws <see cref="InvalidDataException"/> if it was cut short.</summary>
/// <remarks>
/// <see cref="GZipStream"/> takes a cut for the end, unless a switch is set for the whole process. So a small
/// archive of our own follows the file: it unpacks properly only if the one before it was complete.
/// </remarks>
internal sealed class WholeGzipStream : ForwardStream
{
    private readonly SealedSource _source;
    private readonly GZipStream _gzip;
    private bool _hasEnded;

    public WholeGzipStream(Stream source)
    {
        _source = new SealedSource(source);
        _gzip = new GZipStream(_source, CompressionMode.Decompress);
    }

    private static ReadOnlySpan<byte> Seal => "the archive was whole"u8;

    public override int Read(Span<byte> buffer)
    {
        if (_hasEnded || buffer.IsEmpty)
        {
            return 0;
        }

        // More input is fetched only when the last has been unpacked, so no read mixes the file's bytes with the seal's.
        int count = _gzip.Read(buffer);
        if (count > 0 && !_source.HasEnded)
        {
            return count;
        }

        Span<byte> rest = stackalloc byte[Seal.Length + 1];
        rest = rest[.._gzip.ReadAtLeast(rest, rest.Length, throwOnEndOfStream: false)];
        _hasEnded = Seal.SequenceEqual([.. buffer[..count], .. rest]);
        return _hasEnded ? 0 : throw new InvalidDataException();
    }

    protected override void Dispose(bool disposing)
    {
        _gzip.Dispose();
        _source.Dispose();
        base.Dispose(disposing);
    }

    private sealed class SealedSource(Stream source) : ForwardStream
    {
        private Stream _current = source;

        public bool HasEnded { get; private set; }

        public override int Read(Span<byte> buffer)
        {
            int count = _current.Read(buffer);
            if (count > 0 || HasEnded)
            {
                return count;
            }

            var packed = new MemoryStream();
            using (var packer = new GZipStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            {
                packer.Write(Seal);
            }

            packed.Position = 0;
            _current = packed;
            HasEnded = true;
            return packed.Read(buffer);
        }
    }
}
