// A process for the SIGTERM test: one job waits for the signal, one can drain, one never ends and one is stuck behind it.
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Waitwise;

var builder = Host.CreateEmptyApplicationBuilder(null);
builder.Services.Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(3));
builder.Services.AddWaitwise(options =>
{
    options.AddClass("work");
    options.OnJobFailed = failure => Console.WriteLine($"{failure.Outcome} {failure.State}");
    options.OnJobHandedBack = job => Console.WriteLine($"handed back {job.State}");
});
using var host = builder.Build();
var jobs = host.Services.GetRequiredService<IJobDispatcher>();
var stopping = new TaskCompletionSource();
host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping.Register(stopping.SetResult);

jobs.TryEnqueue("work", "waiting for the signal", (_, _) => stopping.Task);
jobs.TryEnqueue("work", "drained", (name, _) => Console.Out.WriteLineAsync($"ran {name}"));
jobs.TryEnqueue("work", "endless", (_, token) => Task.Delay(Timeout.Infinite, token));
jobs.TryEnqueue("work", "behind", (name, _) => Console.Out.WriteLineAsync($"ran {name}"));

await host.StartAsync();
Console.WriteLine("ready");
await host.WaitForShutdownAsync();
