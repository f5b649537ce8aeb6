using System.Diagnostics;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Hosting.Server.Features;

namespace WebApp;

/// <summary>Calls this app over loopback for ten minutes: steady traffic, and a flood of archives every two minutes.</summary>
internal sealed partial class DemoLoad(IServer server, IHostApplicationLifetime lifetime, ILogger<DemoLoad> logger) : BackgroundService
{
    private static readonly TimeSpan Length = TimeSpan.FromMinutes(10);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        var started = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        lifetime.ApplicationStarted.Register(started.SetResult);
        await started.Task.WaitAsync(stoppingToken);

        var address = server.Features.Get<IServerAddressesFeature>()?.Addresses
            .Select(text => Uri.TryCreate(text, UriKind.Absolute, out var uri) ? uri : null)
            .FirstOrDefault(uri => uri is { IsLoopback: true, Scheme: "http" });
        if (address is null)
        {
            NoLoopback(logger);
            return;
        }

        // Rates are shares of one worker, so that the demo tells the same story on a fast machine as on a slow one.
        double previews = await JobsPerSecondAsync(Work.PreviewAsync);
        double reports = await JobsPerSecondAsync(Work.ReportAsync);
        double archives = await JobsPerSecondAsync(Work.ArchiveAsync);

        Began(logger, address);
        using var end = CancellationTokenSource.CreateLinkedTokenSource(lifetime.ApplicationStopping);
        using var client = new HttpClient(new SocketsHttpHandler { UseProxy = false, MaxConnectionsPerServer = 500 }) { BaseAddress = address };
        end.CancelAfter(Length);
        await Task.WhenAll(
            SendAsync(client, "preview", _ => 0.05 * previews, end.Token),
            SendAsync(client, "report", seconds => (0.12 + (0.05 * Math.Sin(seconds / 7))) * reports, end.Token),
            SendAsync(client, "archive", seconds => (seconds % 120 is >= 30 and < 55 ? 1.2 : 0.2) * archives, end.Token))
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Ended(logger);
    }

    private static async Task<double> JobsPerSecondAsync(Func<Task> work)
    {
        var quickest = TimeSpan.MaxValue;
        for (int i = 0; i < 10; i++)
        {
            long start = Stopwatch.GetTimestamp();
            await work();
            var took = Stopwatch.GetElapsedTime(start);
            quickest = took < quickest ? took : quickest;
        }

        return 1 / quickest.TotalSeconds;
    }

    // Like real users, the arrivals are random and do not slow down when the answers do.
    private static async Task SendAsync(HttpClient client, string path, Func<double, double> ratePerSecond, CancellationToken token)
    {
        var clock = Stopwatch.StartNew();
        for (double due = 0; ; due -= Math.Log(1 - Random.Shared.NextDouble()) / ratePerSecond(due))
        {
            await Task.Delay(TimeSpan.FromSeconds(Math.Max(0, due - clock.Elapsed.TotalSeconds)), token);
            _ = CallAsync(client, path, token);
        }
    }

    private static async Task CallAsync(HttpClient client, string path, CancellationToken token)
    {
        try
        {
            using var response = await client.GetAsync(path, token);
        }
        catch (Exception exception) when (exception is HttpRequestException or OperationCanceledException)
        {
            // The dashboard tells what became of each request.
        }
    }

    [LoggerMessage(LogLevel.Information, "Generating load for ten minutes. The dashboard is at {Address}waitwise")]
    private static partial void Began(ILogger logger, Uri address);

    [LoggerMessage(LogLevel.Information, "The load has ended.")]
    private static partial void Ended(ILogger logger);

    [LoggerMessage(LogLevel.Warning, "There is no load, because the app has no http address on loopback.")]
    private static partial void NoLoopback(ILogger logger);
}
