namespace Waitwise.Simulation;

/// <summary>One of the <see cref="TraceOptions"/> as text gives it: a key of a scenario's <c>Workload</c>, and a flag of the tool.</summary>
/// <param name="Key">The key, which is the property's name.</param>
/// <param name="Flag">The flag.</param>
/// <param name="Placeholder">What stands for the flag's value in the help, or null if it takes none.</param>
/// <param name="Help">The flag's line in the help.</param>
/// <param name="Apply">Sets the option and returns null, or returns what the value must be.</param>
internal sealed record TraceSetting(string Key, string Flag, string? Placeholder, string Help, Func<TraceOptions, string, string?> Apply)
{
    /// <summary>The one that can be given several times.</summary>
    public static TraceSetting Where { get; } = new(
        "Where", "--where", "COLUMN=VALUE", "Keep the rows that match, or with != those that do not. Repeat for more conditions.",
        Setter(text => RowFilter.IsValid(text) ? text : null, (options, condition) => options.Where = [.. options.Where ?? [], condition!], RowFilter.Form));

    public static IReadOnlyList<TraceSetting> All { get; } =
    [
        Column(
            "Arrival",
            "A trace's column of arrival times, if it is not 'arrival'. Any column can be a+b to join two, or a.b for JSON.",
            (o, name) => o.ArrivalColumn = name),
        Column("Class", "Its column of classes, if it is not 'class'.", (o, name) => o.ClassColumn = name),
        Column("Size", "Its column of run times, if it is not 'size'.", (o, name) => o.SizeColumn = name),
        Column("Start", "Its column of start times. Any two of start, end and size give the third.", (o, name) => o.StartColumn = name),
        Column("End", "Its column of end times, which is what a request log is stamped with.", (o, name) => o.EndColumn = name),
        Column("Key", "Its column of keys, such as the customer.", (o, name) => o.KeyColumn = name),
        Where,
        new("Rows", "--rows", "PATH", "Where the records are in JSON, such as data.jobs.",
            Setter(NonEmpty, (o, path) => o.Rows = path, "a path such as data.jobs")),
        new("Pattern", "--pattern", "REGEX", "Read a text log: each named group is a column.", SetPattern),
        new("NoHeader", "--no-header", null, "The table has no header, so its columns are 1, 2, 3 and so on.", Switch((o, isOn) => o.NoHeader = isOn)),
        new("FoldIds", "--fold-ids", null, "In class names, turn numbers and GUIDs into {id}, and drop a query string.", Switch((o, isOn) => o.FoldIds = isOn)),
        new("ArrivalUnit", "--arrival-unit", "UNIT", $"What its bare arrivals, starts and ends count: {TraceUnits.Choices}.",
            Setter(text => TraceUnits.Find(text), (o, unit) => o.ArrivalUnit = unit, TraceUnits.Choices)),
        new("SizeUnit", "--size-unit", "UNIT", "What its bare sizes count.",
            Setter(text => TraceUnits.Find(text), (o, unit) => o.SizeUnit = unit, TraceUnits.Choices)),
        new("DateOrder", "--date-order", "ORDER", "How 01/02/2025 reads: day-first or month-first.",
            Setter(FindDateOrder, (o, order) => o.DateOrder = order, "day-first or month-first")),
        new("TimeZone", "--time-zone", "ZONE", "The zone of times without an offset, such as Europe/Paris.",
            Setter(FindZone, (o, zone) => o.TimeZone = zone, "a zone that this machine knows, such as UTC or Europe/Paris")),
        new("DecimalSeparator", "--decimal", "MARK", "The decimal mark: point or comma.",
            Setter(FindDecimalMark, (o, mark) => o.DecimalSeparator = mark, "point or comma")),
        new("Encoding", "--encoding", "NAME", "An encoding that is not detected, such as windows-1251 or shift_jis.",
            Setter(TraceEncoding.Find, (o, encoding) => o.Encoding = encoding, "the name or code page of an encoding, such as windows-1251, shift_jis or 936")),
    ];

    private static TraceSetting Column(string role, string help, Action<TraceOptions, string?> set) =>
        new($"{role}Column", $"--{role.ToLowerInvariant()}-column", "NAME", help, Setter(NonEmpty, set, "the name of a column"));

    private static Func<TraceOptions, string, string?> Switch(Action<TraceOptions, bool> set) =>
        Setter<bool?>(text => bool.TryParse(text, out bool isOn) ? isOn : null, (options, isOn) => set(options, isOn == true), "true or false");

    private static Func<TraceOptions, string, string?> Setter<T>(Func<string, T?> find, Action<TraceOptions, T?> set, string allowed) => (options, text) =>
    {
        if (find(text.Trim()) is not { } value)
        {
            return allowed;
        }

        set(options, value);
        return null;
    };

    // Space at its ends is part of a pattern.
    private static string? SetPattern(TraceOptions options, string pattern)
    {
        if (PatternReader.FindFault(pattern) is { } fault)
        {
            return $"{PatternReader.Form}, but {fault}";
        }

        options.Pattern = pattern;
        return null;
    }

    private static string? NonEmpty(string text) => text.Length > 0 ? text : null;

    private static TimeZoneInfo? FindZone(string text) => TimeZoneInfo.TryFindSystemTimeZoneById(text, out var zone) ? zone : null;

    private static DateOrder? FindDateOrder(string text) => text.ToUpperInvariant() switch
    {
        "DAY-FIRST" or "DAYFIRST" or "DMY" => DateOrder.DayFirst,
        "MONTH-FIRST" or "MONTHFIRST" or "MDY" => DateOrder.MonthFirst,
        _ => null,
    };

    private static char? FindDecimalMark(string text) => text.ToUpperInvariant() switch
    {
        "POINT" or "." => '.',
        "COMMA" or "," => ',',
        _ => null,
    };
}
