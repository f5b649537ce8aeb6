// A node that the tests can kill. It reports each job on standard output, hangs in its next job
// after any line on standard input, and stops gracefully when that input ends.
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NATS.Client.Core;
using Waitwise;
using Waitwise.Nats.Worker;

var builder = Host.CreateEmptyApplicationBuilder(settings: null);
builder.Services.AddSingleton<INatsConnection>(_ => new NatsConnection(new NatsOpts
{
    Url = args[0],
    ReconnectWaitMin = TimeSpan.FromMilliseconds(50),
    ReconnectWaitMax = TimeSpan.FromMilliseconds(200),
}));
builder.Services
    .AddWaitwise(options =>
    {
        options.Workers = 4;
        options.AddClass("fast", TimeSpan.FromMilliseconds(50));
        options.AddClass("slow", TimeSpan.FromSeconds(5));
    })
    .AddHandler<Parcel, ReportingHandler>()
    .AddJetStream(args[1], options => options.AckWait = TimeSpan.FromSeconds(2))
    .AddItem("parcel", ParcelJson.Default.Parcel);

using var host = builder.Build();
await host.StartAsync();
while (Console.ReadLine() is not null)
{
    ReportingHandler.Hangs = true;
}

await host.StopAsync();

internal sealed class ReportingHandler : IJobHandler<Parcel>
{
    public static volatile bool Hangs;

    public async ValueTask HandleAsync(Parcel item, CancellationToken cancellationToken)
    {
        Console.WriteLine($"started {item.Id}");
        if (Hangs)
        {
            Console.WriteLine($"hung {item.Id}");
            await Task.Delay(Timeout.Infinite, cancellationToken);
        }

        await Task.Delay(1, cancellationToken);
        Console.WriteLine($"finished {item.Id}");
    }
}
