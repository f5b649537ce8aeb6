namespace Waitwise.AspNetCore.Tests.Requests;

/// <summary>A body that the test writes when it likes. Over HTTP/2 the response can be read meanwhile.</summary>
internal sealed class WrittenContent(Func<Stream, Task> write, long? declaredLength = null) : HttpContent
{
    protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) => write(stream);

    protected override bool TryComputeLength(out long length)
    {
        length = declaredLength ?? 0;
        return declaredLength is not null;
    }
}
