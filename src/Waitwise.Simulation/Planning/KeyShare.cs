namespace Waitwise.Simulation.Planning;

/// <summary>How a class's work is spread over its keys. Jobs with no key count as one.</summary>
/// <param name="Keys">How many keys have jobs.</param>
/// <param name="Heaviest">The key with the most work, or null if that is the jobs with no key.</param>
/// <param name="Share">Its share of the class's work.</param>
internal sealed record KeyShare(int Keys, string? Heaviest, double Share)
{
    public static readonly KeyShare Unkeyed = new(1, null, 1);
}
