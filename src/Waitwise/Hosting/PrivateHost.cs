using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;
using Waitwise.Dispatching;

namespace Waitwise.Hosting;

/// <summary>Stands in for a host, so that a dispatcher without one is made of the same parts and stops in the same way.</summary>
internal sealed class PrivateHost : IDisposable
{
    private readonly ServiceProvider _services;

    // All callers share one stop. A second would wait again for the jobs that the first has given up on.
    private readonly Lazy<Task> _stop;

    // Never disposed: it holds no timer, and a stop may be asked for again after disposal.
    private readonly CancellationTokenSource _outOfTime = new();

    private PrivateHost(ServiceProvider services)
    {
        _services = services;
        Dispatcher = services.GetRequiredService<LiveDispatcher>();
        _stop = new Lazy<Task>(() => Dispatcher.Lifecycle.StopAsync(_outOfTime.Token));
    }

    public LiveDispatcher Dispatcher { get; }

    public static PrivateHost Start(WaitwiseOptions options, ILoggerFactory? loggers, TimeProvider? time)
    {
        var parts = new ServiceCollection().AddSingleton(Options.Create(options)).AddSingleton(time ?? TimeProvider.System);
        if (loggers is not null)
        {
            parts.AddSingleton(loggers);
        }

        CoreParts.AddOnce(parts, new DispatcherName(null));
        var services = parts.BuildServiceProvider();
        try
        {
            // The core's own services all start without waiting.
            foreach (var service in services.GetServices<IHostedService>())
            {
                service.StartAsync(CancellationToken.None).GetAwaiter().GetResult();
            }

            return new PrivateHost(services);
        }
        catch
        {
            services.Dispose();
            throw;
        }
    }

    public async Task StopAsync(CancellationToken timeout)
    {
        if (JobScope.FindIn(Dispatcher.Engine) is not null)
        {
            throw new InvalidOperationException("A job cannot stop or dispose its own dispatcher: it would wait for its own end.");
        }

        var stopping = _stop.Value;
        using (timeout.Register(_outOfTime.Cancel))
        {
            await stopping.ConfigureAwait(false);
        }
    }

    public void Dispose() => _services.Dispose();
}
