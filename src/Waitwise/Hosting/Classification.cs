using Microsoft.Extensions.DependencyInjection;

namespace Waitwise.Hosting;

/// <summary>Finds and calls an item type's classifier, with the same errors for every kind of queue.</summary>
internal static class Classification
{
    public static IJobClassifier<TItem> Require<TItem>(IServiceProvider services) => services.GetService<IJobClassifier<TItem>>()
        ?? throw new InvalidOperationException($"Items of type {typeof(TItem).Name} have no classifier. Call AddClassifier<{typeof(TItem).Name}>(item => \"class name\") after AddWaitwise.");

    public static string ClassOf<TItem>(IJobClassifier<TItem> classifier, TItem item) =>
        classifier.Classify(item) ?? throw new InvalidOperationException($"The classifier for {typeof(TItem).Name} returned null; it must return the name of a class.");
}
