using System.Collections.Frozen;

namespace Waitwise.Simulation;

/// <summary>The names and lengths of the units of time.</summary>
internal static class TraceUnits
{
    public const string Choices = "s, ms, us, ns, ticks, min, h or days";

    private static readonly FrozenDictionary<string, TraceUnit>.AlternateLookup<ReadOnlySpan<char>> Names =
        new (TraceUnit Unit, string Words)[]
        {
            (TraceUnit.Seconds, "s sec secs second seconds"),
            (TraceUnit.Milliseconds, "ms msec msecs milli millis millisecond milliseconds"),
            (TraceUnit.Microseconds, "us \u00b5s \u03bcs usec usecs micro micros microsecond microseconds"),
            (TraceUnit.Nanoseconds, "ns nsec nsecs nano nanos nanosecond nanoseconds"),
            (TraceUnit.Ticks, "ticks"),
            (TraceUnit.Minutes, "m min mins minute minutes"),
            (TraceUnit.Hours, "h hr hrs hour hours"),
            (TraceUnit.Days, "d day days"),
        }
        .SelectMany(entry => entry.Words.Split(' '), (entry, word) => (entry.Unit, Word: word))
        .DistinctBy(entry => entry.Word, StringComparer.OrdinalIgnoreCase)
        .ToFrozenDictionary(entry => entry.Word, entry => entry.Unit, StringComparer.OrdinalIgnoreCase)
        .GetAlternateLookup<ReadOnlySpan<char>>();

    public static TraceUnit? Find(ReadOnlySpan<char> name) => Names.TryGetValue(name, out var unit) ? unit : null;

    public static string Plural(this TraceUnit unit) => unit.ToString().ToLowerInvariant();

    public static decimal ToSeconds(this TraceUnit unit, decimal count) => unit switch
    {
        TraceUnit.Seconds => count,
        TraceUnit.Milliseconds => count * 0.001m,
        TraceUnit.Microseconds => count * 0.000_001m,
        TraceUnit.Nanoseconds => count * 0.000_000_001m,
        TraceUnit.Ticks => count * 0.000_000_1m,
        TraceUnit.Minutes => count * 60,
        TraceUnit.Hours => count * 3600,
        TraceUnit.Days => count * 86_400,
        _ => throw new ArgumentOutOfRangeException(nameof(unit), unit, "This is not a unit."),
    };
}
