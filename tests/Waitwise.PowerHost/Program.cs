using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Time.Testing;
using Waitwise;

// A process for tests to signal and kill. It drives a tree that is laid out like sysfs, and its one job waits for a command.
if (args is not [var mode, var sysfs, var state])
{
    throw new ArgumentException("Usage: host|bare SYSFS STATE");
}

var builder = Host.CreateEmptyApplicationBuilder(null);
var services = mode == "host" ? builder.Services : new ServiceCollection();
services.AddSingleton<TimeProvider>(new FakeTimeProvider()).AddWaitwise(options =>
{
    options.AddClass("work");
    options.Power.Levels.Add(new PowerLevel("only", 1, 1) { Megahertz = 1200 });
    options.Power.Cpufreq.Policies = "all";
    options.Power.Cpufreq.StateDirectory = state;
    options.Power.SysfsRoot = sysfs;
});

if (mode == "host")
{
    using var host = builder.Build();
    await host.StartAsync();
    host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping.Register(() => Console.WriteLine("stopping"));
    var job = RunJobAsync(host.Services);
    await host.WaitForShutdownAsync();
    await job;
}
else
{
    var provider = services.BuildServiceProvider();
    await Task.WhenAll(provider.GetServices<IHostedService>().Select(service => service.StartAsync(default)));
    await RunJobAsync(provider);
}

static Task RunJobAsync(IServiceProvider services) => services.GetRequiredService<IJobDispatcher>().RunAsync("work", _ =>
{
    // Handlers that flush logs or telemetry keep an ending process alive, and its timers go on firing.
    void Linger(object? sender, EventArgs e) => ((FakeTimeProvider)services.GetRequiredService<TimeProvider>()).Advance(TimeSpan.FromSeconds(5));
    Console.WriteLine("running");
    switch (Console.ReadLine())
    {
        case "crash":
            AppDomain.CurrentDomain.UnhandledException += Linger;
            new Thread(() => throw new InvalidOperationException("The test asked for a crash.")).Start();
            Thread.Sleep(Timeout.Infinite);
            break;
        case "exit":
            AppDomain.CurrentDomain.ProcessExit += Linger;
            Environment.Exit(3);
            break;
    }

    return Task.CompletedTask;
});
