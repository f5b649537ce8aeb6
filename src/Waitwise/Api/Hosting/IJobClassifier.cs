namespace Waitwise;

/// <summary>Says which class an item belongs to.</summary>
/// <typeparam name="TItem">The type of item.</typeparam>
public interface IJobClassifier<in TItem>
{
    /// <summary>Called on the submitter's thread, so an exception fails that submission alone.</summary>
    /// <param name="item">The item being submitted.</param>
    /// <returns>The name of a configured class.</returns>
    string Classify(TItem item);
}
