using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.Hosting;

internal sealed class LocalJobQueue<TItem>(IServiceProvider parts) : ILocalJobQueue<TItem>
{
    private readonly LiveDispatcher _dispatcher = parts.GetRequiredService<LiveDispatcher>();
    private readonly Func<TItem, CancellationToken, ValueTask> _handle = parts.GetRequiredService<HandlerRunner<TItem>>().RunAsync;
    private readonly ItemRouter<TItem> _router = new(parts);

    public ValueTask EnqueueAsync(TItem item, CancellationToken cancellationToken = default)
    {
        var (className, key) = _router.Route(item);
        var jobs = _dispatcher.WithKey(key);
        return jobs.EnqueueAsync(jobs.GetLane(className), StateBody<TItem>.Pack(item, _handle), cancellationToken);
    }

    public bool TryEnqueue(TItem item)
    {
        var (className, key) = _router.Route(item);
        return _dispatcher.WithKey(key).TryEnqueue(className, item, _handle);
    }

    public Task RunAsync(TItem item, CancellationToken cancellationToken = default)
    {
        var (className, key) = _router.Route(item);
        return _dispatcher.WithKey(key).RunAsync(className, token => _handle(item, token), cancellationToken);
    }
}
