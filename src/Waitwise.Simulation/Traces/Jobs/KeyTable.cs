namespace Waitwise.Simulation;

/// <summary>Numbers a trace's keys from 1, so that each is stored once. 0 stands for no key.</summary>
internal sealed class KeyTable
{
    private readonly Dictionary<string, int> _numbers = new(StringComparer.Ordinal);
    private readonly List<string?> _names = [null];

    public IReadOnlyList<string?> Names => _names;

    public int NumberOf(ReadOnlySpan<char> key)
    {
        if (key.IsEmpty)
        {
            return 0;
        }

        if (_numbers.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(key, out int number))
        {
            return number;
        }

        if (key.Length > JobDispatcherExtensions.MaxKeyLength)
        {
            throw new BadValueException($"A key may have at most {JobDispatcherExtensions.MaxKeyLength} characters. "
                + "Shorten it, or name another column with --key-column (TraceOptions.KeyColumn).");
        }

        string name = key.ToString();
        _numbers[name] = _names.Count;
        _names.Add(name);
        return _names.Count - 1;
    }
}
