using System.Threading.RateLimiting;
using Microsoft.AspNetCore.RateLimiting;

namespace WebApp;

/// <summary>The same endpoints behind ASP.NET Core's concurrency limiter, for compare.sh.</summary>
internal static class LimiterComparison
{
    public static void MapBehindLimiter(this WebApplication app, bool isShared)
    {
        var options = new RateLimiterOptions().AddPolicy("one at a time", context => RateLimitPartition.GetConcurrencyLimiter(
            isShared ? "" : context.GetEndpoint()?.DisplayName,
            _ => new ConcurrencyLimiterOptions { PermitLimit = 1, QueueLimit = 400, QueueProcessingOrder = QueueProcessingOrder.OldestFirst }));
        app.UseRateLimiter(options);

        var limited = app.MapGroup("/").RequireRateLimiting("one at a time");
        limited.MapGet("/preview", Work.PreviewAsync);
        limited.MapGet("/report", Work.ReportAsync);
        limited.MapGet("/archive", Work.ArchiveAsync);
    }
}
