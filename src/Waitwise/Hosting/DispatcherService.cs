using Microsoft.Extensions.Hosting;
using Waitwise.Dispatching;

namespace Waitwise.Hosting;

/// <summary>Ties the dispatcher to the host. It is no BackgroundService, which cancels at once on stop and may be stopped before it has run.</summary>
internal sealed class DispatcherService(LiveDispatcher dispatcher, ConfigurationReloader reloader) : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken)
    {
        reloader.Start();
        dispatcher.Lifecycle.Start();
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        reloader.Dispose();
        return dispatcher.Lifecycle.StopAsync(cancellationToken);
    }
}
