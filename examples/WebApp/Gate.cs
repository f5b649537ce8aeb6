namespace WebApp;

/// <summary>What stands in front of the endpoints.</summary>
internal enum Gate
{
    Waitwise,

    /// <summary>ASP.NET Core's concurrency limiter, with one permit for the whole app.</summary>
    SharedLimiter,

    /// <summary>The same limiter, with one permit for each endpoint.</summary>
    LimiterPerEndpoint,
}
