using System.Threading.RateLimiting;
using Waitwise.RateLimiting;

namespace Waitwise;

/// <summary>Puts a dispatcher wherever a <see cref="RateLimiter"/> fits, such as Polly, an <c>HttpClient</c> or ASP.NET Core's rate limiting.</summary>
public static class WaitwiseRateLimiterExtensions
{
    /// <summary>Gives a limiter whose permits are leases of one class, so that the limiters of several classes share the workers by their targets.</summary>
    /// <remarks>
    /// A permit is one worker, and a caller may ask for one at a time. A full class, <see cref="JobClassOptions.MaxWait"/> and shutdown each give
    /// a lease that is not acquired, with a <see cref="MetadataName.ReasonPhrase"/>. Disposing the limiter leaves the dispatcher running.
    /// </remarks>
    /// <param name="jobs">The dispatcher, or its view for a key.</param>
    /// <param name="className">The class of the leases.</param>
    /// <returns>A new limiter.</returns>
    /// <exception cref="ArgumentException">There is no such class.</exception>
    public static RateLimiter AsRateLimiter(this IJobDispatcher jobs, string className)
    {
        ArgumentNullException.ThrowIfNull(jobs);
        ArgumentNullException.ThrowIfNull(className);
        return new ClassLimiter(jobs, className);
    }
}
