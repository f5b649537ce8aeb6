using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.Hosting;

internal sealed class LocalJobQueue<TItem>(IServiceProvider services) : ILocalJobQueue<TItem>
{
    private readonly JobDispatcher _dispatcher = services.GetRequiredService<JobDispatcher>();
    private readonly Func<TItem, CancellationToken, ValueTask> _handle = services.GetRequiredService<HandlerRunner<TItem>>().RunAsync;
    private readonly IJobClassifier<TItem> _classifier = services.GetService<IJobClassifier<TItem>>()
        ?? throw new InvalidOperationException($"Items of type {typeof(TItem).Name} have no classifier. Call AddClassifier<{typeof(TItem).Name}>(item => \"class name\") after AddWaitwise.");

    public ValueTask EnqueueAsync(TItem item, CancellationToken cancellationToken = default) =>
        _dispatcher.EnqueueAsync(_dispatcher.GetLane(Classify(item)), StateBody<TItem>.Pack(item, _handle), cancellationToken);

    public bool TryEnqueue(TItem item) => _dispatcher.TryEnqueue(Classify(item), item, _handle);

    public Task RunAsync(TItem item, CancellationToken cancellationToken = default) =>
        _dispatcher.RunAsync(Classify(item), token => _handle(item, token), cancellationToken);

    private string Classify(TItem item) =>
        _classifier.Classify(item) ?? throw new InvalidOperationException($"The classifier for {typeof(TItem).Name} returned null; it must return the name of a class.");
}
