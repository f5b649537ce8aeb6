using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.Hosting;

internal sealed class LocalJobQueue<TItem>(IServiceProvider services) : ILocalJobQueue<TItem>
{
    private readonly LiveDispatcher _dispatcher = services.GetRequiredService<LiveDispatcher>();
    private readonly Func<TItem, CancellationToken, ValueTask> _handle = services.GetRequiredService<HandlerRunner<TItem>>().RunAsync;
    private readonly ItemRouter<TItem> _router = new(services);

    public ValueTask EnqueueAsync(TItem item, CancellationToken cancellationToken = default) =>
        _dispatcher.EnqueueAsync(_dispatcher.GetLane(Classify(item)), StateBody<TItem>.Pack(item, _handle), cancellationToken);

    public bool TryEnqueue(TItem item) => _dispatcher.TryEnqueue(Classify(item), item, _handle);

    public Task RunAsync(TItem item, CancellationToken cancellationToken = default) =>
        _dispatcher.RunAsync(Classify(item), token => _handle(item, token), cancellationToken);

    private string Classify(TItem item) => _router.Route(item).ClassName;
}
