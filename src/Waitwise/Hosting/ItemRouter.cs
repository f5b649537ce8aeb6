using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.Hosting;

/// <summary>Gives an item its class and its key, with the same errors for every kind of queue.</summary>
internal sealed class ItemRouter<TItem>(IServiceProvider parts)
{
    private readonly IJobClassifier<TItem> _classifier = parts.GetService<IJobClassifier<TItem>>() ?? throw new InvalidOperationException(
        $"Items of type {typeof(TItem).Name} have no classifier. Call AddClassifier<{typeof(TItem).Name}>(item => \"class name\") after AddWaitwise.");

    private readonly Func<TItem, string?>? _selectKey = parts.GetService<KeySelector>()?.Select;

    public (string ClassName, string? Key) Route(TItem item)
    {
        string className = _classifier.Classify(item)
            ?? throw new InvalidOperationException($"The classifier for {typeof(TItem).Name} returned null; it must return the name of a class.");
        return (className, JobKey.Check(_selectKey?.Invoke(item)));
    }

    internal sealed record KeySelector(Func<TItem, string?> Select);
}
