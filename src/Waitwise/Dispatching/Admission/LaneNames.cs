using System.Collections.Frozen;
using System.Runtime.CompilerServices;

namespace Waitwise.Dispatching;

/// <summary>Finds a class by its name, ignoring case, and soonest for the commonest ways of naming it.</summary>
internal sealed class LaneNames(Lane[] lanes)
{
    // Beyond this a search by reference is no faster than hashing.
    private const int MostSearched = 8;

    // A class that is added in code is usually named by the same constant wherever it is used.
    private readonly string[] _byReference = lanes.Length <= MostSearched ? Array.ConvertAll(lanes, lane => lane.Name) : [];

    // Most other callers spell it as it is configured, and ignoring case takes twice as long.
    private readonly FrozenDictionary<string, Lane> _bySpelling = lanes.ToFrozenDictionary(lane => lane.Name, StringComparer.Ordinal);
    private readonly FrozenDictionary<string, Lane> _ignoringCase = lanes.ToFrozenDictionary(lane => lane.Name, StringComparer.OrdinalIgnoreCase);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lane? Find(string className)
    {
        string[] names = _byReference;
        for (int index = 0; index < names.Length; index++)
        {
            if (ReferenceEquals(names[index], className))
            {
                return lanes[index];
            }
        }

        return FindByText(className);
    }

    private Lane? FindByText(string className) =>
        _bySpelling.TryGetValue(className, out var lane) || _ignoringCase.TryGetValue(className, out lane) ? lane : null;
}
