using System.Collections.Concurrent;
using System.Net.Sockets;
using System.Text;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;
using Microsoft.Extensions.Time.Testing;

namespace Waitwise.AspNetCore.Tests;

/// <summary>Kestrel on loopback, and a dispatcher on a fake clock with the classes "fast" (10 ms) and "slow" (1 s).</summary>
internal sealed class Site : IAsyncDisposable
{
    private Site(WebApplication app, FakeTimeProvider clock) => (App, Clock) = (app, clock);

    public WebApplication App { get; }

    public FakeTimeProvider Clock { get; }

    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false }) { Timeout = Patience.Limit };

    /// <summary>A client of the same site that speaks HTTP/2, over one connection.</summary>
    public HttpClient Http2 { get; } = new(new SocketsHttpHandler { UseProxy = false })
    {
        Timeout = Patience.Limit,
        DefaultRequestVersion = HttpVersion.Version20,
        DefaultVersionPolicy = HttpVersionPolicy.RequestVersionExact,
    };

    public IJobDispatcher Jobs => App.Services.GetRequiredService<IJobDispatcher>();

    /// <summary>The names that <c>/fast/{name}</c> and <c>/slow/{name}</c> were called with, in the order they ran.</summary>
    public ConcurrentQueue<string> Ran { get; } = new();

    public IEnumerable<FakeLogRecord> Log => App.Services.GetFakeLogCollector().GetSnapshot();

    public IEnumerable<FakeLogRecord> Errors => Log.Where(record => record.Level >= LogLevel.Error);

    public ClassSnapshot this[string className] => Jobs.GetSnapshot()[className];

    /// <summary>Without a <paramref name="pipeline"/> the site calls <c>UseWaitwise</c> and nothing else.</summary>
    public static async Task<Site> StartAsync(
        Action<WebApplication>? pipeline = null, Action<WaitwiseOptions>? options = null, Action<WebApplicationBuilder>? build = null, string environment = "Production")
    {
        var clock = new FakeTimeProvider();
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { EnvironmentName = environment });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(IPAddress.Loopback, 0);
            kestrel.Listen(IPAddress.Loopback, 0, listener => listener.Protocols = HttpProtocols.Http2);
        });
        builder.Logging.AddFakeLogging();
        builder.Services.AddRouting().AddSingleton<TimeProvider>(clock).AddWaitwise(waitwise =>
        {
            waitwise.Policy = PolicyKind.StrictPriority;
            waitwise.AddClass("fast", TimeSpan.FromMilliseconds(10));
            waitwise.AddClass("slow", TimeSpan.FromSeconds(1));
            options?.Invoke(waitwise);
        });
        build?.Invoke(builder);

        var site = new Site(builder.Build(), clock);
        (pipeline ?? (app => app.UseWaitwise()))(site.App);
        site.App.MapGet("/fast/{name}", (string name) => site.Ran.Enqueue(name)).WithJobClass("fast");
        site.App.MapGet("/slow/{name}", (string name) => site.Ran.Enqueue(name)).WithJobClass("slow");
        await site.App.StartAsync();
        site.Client.BaseAddress = new Uri(site.App.Urls.First());
        site.Http2.BaseAddress = new Uri(site.App.Urls.Last());
        return site;
    }

    /// <summary>The class that the calling code runs as, for an endpoint to answer with.</summary>
    public static string CurrentClass() => JobContext.Current?.ClassName ?? "none";

    /// <summary>Occupies the worker until the result is completed, or the host stops.</summary>
    public async Task<TaskCompletionSource> HoldWorkerAsync()
    {
        var (started, release) = (new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously), new TaskCompletionSource());
        await Jobs.EnqueueAsync("slow", token =>
        {
            started.SetResult();
            return release.Task.WaitAsync(token);
        });
        await started.Task.WaitAsync(Patience.Limit);
        return release;
    }

    /// <summary>Returns once the request is in the queue.</summary>
    public async Task<Task<HttpResponseMessage>> QueueAsync(string className, string name, CancellationToken token = default)
    {
        long accepted = this[className].Accepted;
        var response = Client.GetAsync($"/{className}/{name}", token);
        await Patience.UntilAsync(() => this[className].Accepted > accepted);
        return response;
    }

    /// <summary>A client that sends these bytes, and then does only what the test tells it to.</summary>
    public async Task<NetworkStream> SendRawAsync(string request)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { ReceiveBufferSize = 4096 };
        await socket.ConnectAsync(IPAddress.Loopback, Client.BaseAddress.Port);
        var stream = new NetworkStream(socket, ownsSocket: true);
        await stream.WriteAsync(Encoding.ASCII.GetBytes(request));
        return stream;
    }

    public ValueTask DisposeAsync()
    {
        Client.Dispose();
        Http2.Dispose();
        return App.DisposeAsync();
    }
}
