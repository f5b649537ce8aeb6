namespace SlowService;

/// <summary>Stands for a model endpoint or a legacy service: a real HTTP server that is slow, and refuses calls beyond its few slots.</summary>
internal sealed class Service : IAsyncDisposable
{
    public const int Slots = 4;

    public static readonly TimeSpan CallTime = TimeSpan.FromMilliseconds(40);

    private readonly HttpClient _client = new(new SocketsHttpHandler { UseProxy = false });
    private readonly WebApplication _server;
    private int _calls;

    private Service()
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls("http://127.0.0.1:0");

        // The default lifetime would take Ctrl+C for the server alone, and leave the callers running.
        builder.Services.AddSingleton<IHostLifetime, PlainLifetime>();
        _server = builder.Build();
        _server.Run(AnswerAsync);
    }

    public static async Task<Service> StartAsync()
    {
        var service = new Service();
        await service._server.StartAsync();
        service._client.BaseAddress = new Uri(service._server.Urls.Single());

        // Otherwise whichever program ran first would pay for compiling and connecting.
        await Task.WhenAll(Enumerable.Range(0, Slots).Select(_ => service.CallAsync()));
        return service;
    }

    /// <summary>Gives false if the service refused the call.</summary>
    public async Task<bool> CallAsync()
    {
        using var response = await _client.GetAsync("/");
        return response.IsSuccessStatusCode;
    }

    public async ValueTask DisposeAsync()
    {
        _client.Dispose();
        await _server.DisposeAsync();
    }

    private async Task AnswerAsync(HttpContext context)
    {
        if (Interlocked.Increment(ref _calls) <= Slots)
        {
            await Task.Delay(CallTime);
        }
        else
        {
            context.Response.StatusCode = StatusCodes.Status429TooManyRequests;
        }

        Interlocked.Decrement(ref _calls);
    }

    private sealed class PlainLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
