using System.Threading.RateLimiting;

namespace Waitwise.RateLimiting;

/// <summary>A limiter's answer: a worker, a grant that holds nothing, or a refusal with its reason.</summary>
internal sealed class Permit : RateLimitLease
{
    private readonly string? _refusal;
    private readonly ClassLimiter? _limiter;
    private JobLease? _lease;

    public Permit(JobLease lease, ClassLimiter limiter)
    {
        _lease = lease;
        _limiter = limiter;
    }

    private Permit(string? refusal) => _refusal = refusal;

    /// <summary>The answer to a caller that asked for no permits while one was available.</summary>
    public static Permit Empty { get; } = new(refusal: null);

    public static Permit Busy { get; } = new("No worker is free for the class.");

    public static Permit Full { get; } = new("The class or the key is full, or the dispatcher has begun to stop.");

    public static Permit Expired { get; } = new("The wait reached the class's MaxWait.");

    public static Permit Stopped { get; } = new("The dispatcher has stopped.");

    public static Permit Disposed { get; } = new("The limiter was disposed.");

    public override bool IsAcquired => _refusal is null;

    public override IEnumerable<string> MetadataNames => _refusal is null ? [] : [MetadataName.ReasonPhrase.Name];

    public override bool TryGetMetadata(string metadataName, out object? metadata)
    {
        metadata = metadataName == MetadataName.ReasonPhrase.Name ? _refusal : null;
        return metadata is not null;
    }

    protected override void Dispose(bool disposing)
    {
        if (Interlocked.Exchange(ref _lease, null) is { } lease)
        {
            lease.Dispose();
            _limiter!.Leave();
        }

        base.Dispose(disposing);
    }
}
