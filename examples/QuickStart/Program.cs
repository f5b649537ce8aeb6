using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Waitwise;

var builder = Host.CreateApplicationBuilder(args);
builder.Services.AddWaitwise(options =>
{
    // 95% of previews start within 200 ms, and archives wait 5 s on average.
    options.AddClass("preview", targetWait: TimeSpan.FromMilliseconds(200)).TargetPercentile = 95;
    options.AddClass("archive", targetWait: TimeSpan.FromSeconds(5));
});
using var host = builder.Build();
await host.StartAsync();

var jobs = host.Services.GetRequiredService<IJobDispatcher>();
await jobs.EnqueueAsync("archive", ct => Task.Delay(20, ct)); // fire and forget
Console.WriteLine(await jobs.RunAsync("preview", ct => Task.FromResult("Preview ready")));
await host.StopAsync(); // finishes what is queued
