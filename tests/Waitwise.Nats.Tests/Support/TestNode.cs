using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;
using NATS.Client.Core;

namespace Waitwise.Nats.Tests.Support;

/// <summary>A host in this process, with a connection of its own, that records the jobs it starts.</summary>
public sealed class TestNode : IAsyncDisposable
{
    private readonly NodeSetup _setup;

    public TestNode(string url, NodeSetup setup)
    {
        _setup = setup;
        var builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(settings: null);
        builder.Logging.AddFakeLogging();
        builder.Services.AddHealthChecks().AddWaitwiseCheck();
        builder.Services.AddSingleton(this).AddSingleton<INatsConnection>(_ => setup.Connect(url));
        var waitwise = builder.Services.AddWaitwise(setup.Configuration).AddClassifier<Parcel>(parcel => parcel.Class).Configure(options =>
        {
            options.AddClass("fast", TimeSpan.FromMilliseconds(50));
            options.AddClass("slow", TimeSpan.FromSeconds(5));
            options.OnJobFailed = Failures.Enqueue;
            setup.Dispatcher?.Invoke(options);
        });
        var jetStream = waitwise.AddJetStream(Fleet.Stream, options =>
        {
            // Longer than any test waits, so a lease that runs out never stands in for a job given back.
            options.AckWait = TimeSpan.FromMinutes(10);
            options.RetryDelay = TimeSpan.FromMilliseconds(10);
            setup.JetStream?.Invoke(options);
        }).AddItem("parcel", ParcelJson.Default.Parcel);
        if (setup.Handle is not null)
        {
            waitwise.AddHandler<Parcel, Handler>();
        }

        setup.More?.Invoke(waitwise, jetStream);
        Host = builder.Build();
    }

    public IHost Host { get; }

    public IDurableJobQueue<Parcel> Queue => Host.Services.GetRequiredService<IDurableJobQueue<Parcel>>();

    public IDeadLetterStore DeadLetters => Host.Services.GetRequiredService<IDeadLetterStore>();

    public ConcurrentQueue<(int Id, JobContext Job)> Started { get; } = [];

    public IEnumerable<int> Ids => Started.Select(started => started.Id);

    public ConcurrentQueue<JobFailure> Failures { get; } = [];

    public static NatsConnection Connect(string url) => new(new NatsOpts
    {
        Url = url,
        ReconnectWaitMin = TimeSpan.FromMilliseconds(50),
        ReconnectWaitMax = TimeSpan.FromMilliseconds(200),
        ConnectTimeout = TimeSpan.FromSeconds(30),
    });

    public ClassSnapshot Class(string name) => Host.Services.GetRequiredService<IJobDispatcher>().GetSnapshot().Classes.Single(c => c.Name == name);

    public IReadOnlyList<FakeLogRecord> Logged(int eventId) => [.. Host.Services.GetFakeLogCollector().GetSnapshot().Where(record => record.Id.Id == eventId)];

    public async Task<HealthReportEntry> HealthAsync() => (await Host.Services.GetRequiredService<HealthCheckService>().CheckHealthAsync()).Entries["waitwise"];

    /// <summary>Submits parcels as code that knows nothing of the broker does.</summary>
    public async Task SubmitAsync(IEnumerable<int> ids, string className = "fast")
    {
        foreach (int id in ids)
        {
            await Host.Services.GetRequiredService<IJobQueue<Parcel>>().EnqueueAsync(new Parcel(id, className));
        }
    }

    public ValueTask DisposeAsync() => ((IAsyncDisposable)Host).DisposeAsync();

    private sealed class Handler(TestNode node) : IJobHandler<Parcel>
    {
        public async ValueTask HandleAsync(Parcel item, CancellationToken cancellationToken)
        {
            node.Started.Enqueue((item.Id, JobContext.Current!.Value));
            await node._setup.Handle!(item, cancellationToken);
        }
    }
}
