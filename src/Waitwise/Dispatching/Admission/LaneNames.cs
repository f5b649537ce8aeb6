using System.Collections.Frozen;

namespace Waitwise.Dispatching;

/// <summary>Finds a class by its name, ignoring case, and soonest for the commonest ways of naming it.</summary>
internal sealed class LaneNames(Lane[] lanes)
{
    // Beyond this a search by reference is no faster than hashing.
    private const int MostSearched = 8;

    // A class that is added in code is usually named by the same constant wherever it is used.
    private readonly (string Name, Lane Lane)[] _byReference = lanes.Length <= MostSearched ? Array.ConvertAll(lanes, lane => (lane.Name, lane)) : [];

    // Most other callers spell it as it is configured, and ignoring case takes twice as long.
    private readonly FrozenDictionary<string, Lane> _bySpelling = lanes.ToFrozenDictionary(lane => lane.Name, StringComparer.Ordinal);
    private readonly FrozenDictionary<string, Lane> _ignoringCase = lanes.ToFrozenDictionary(lane => lane.Name, StringComparer.OrdinalIgnoreCase);

    public Lane? Find(string className)
    {
        foreach (var (name, named) in _byReference)
        {
            if (ReferenceEquals(name, className))
            {
                return named;
            }
        }

        return _bySpelling.TryGetValue(className, out var lane) || _ignoringCase.TryGetValue(className, out lane) ? lane : null;
    }
}
