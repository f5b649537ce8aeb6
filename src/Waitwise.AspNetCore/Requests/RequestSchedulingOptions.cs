using Microsoft.AspNetCore.Http;

namespace Waitwise;

/// <summary>How <c>UseWaitwise</c> turns requests into jobs.</summary>
public sealed class RequestSchedulingOptions
{
    private static readonly TimeSpan LongestClientWait = TimeSpan.FromDays(1);

    /// <summary>
    /// Asked about each request whose endpoint has no mark and is no SignalR hub. It returns the name of a class, or null to let the request
    /// through.
    /// </summary>
    public Func<HttpContext, string?>? Classifier { get; init; }

    /// <summary>
    /// Asked about each scheduled request, before its body is read. It returns the key by which the request shares its class, such as
    /// a customer's id, or null for none. Text of any length will do.
    /// </summary>
    public Func<HttpContext, string?>? KeySelector { get; init; }

    /// <summary>The name of the dispatcher for the classifier's requests, and for marks that name none. Null is the dispatcher without a name.</summary>
    public string? Dispatcher { get; init; }

    /// <summary>
    /// How many bytes of a request's body may be received before its endpoint runs, which then reads the rest from the client.
    /// The default is 128 MiB, and zero switches reading ahead off. The server's limit on the size of a body applies as well.
    /// </summary>
    public long MaxReadAhead
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfNegative(value, nameof(MaxReadAhead));
            field = value;
        }
    } = 128 << 20;

    /// <summary>
    /// How long a client may keep its request's worker waiting, by sending or reading slowly. Waits add up, and the time between them is credited again.
    /// After that a <see cref="JobClassAttribute.StreamResponse"/> request is aborted, and any other goes on without its worker.
    /// The default is 5 seconds, and the most is a day.
    /// </summary>
    public TimeSpan MaxClientWait
    {
        get;
        init
        {
            ArgumentOutOfRangeException.ThrowIfLessThanOrEqual(value, TimeSpan.Zero, nameof(MaxClientWait));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(value, LongestClientWait, nameof(MaxClientWait));
            field = value;
        }
    } = TimeSpan.FromSeconds(5);

    /// <summary>Null is the folder that ASP.NET Core uses.</summary>
    internal string? TemporaryFolder { get; init; }

    /// <summary>The bytes that all large bodies share where they cannot have files.</summary>
    internal long SharedMemory { get; init; } = 64 << 20;
}
