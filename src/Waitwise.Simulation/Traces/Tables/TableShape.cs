namespace Waitwise.Simulation;

/// <summary>How a printed table parts its columns: by bars, by the gaps in the rule under its header, or by space alone.</summary>
internal sealed class TableShape
{
    private const string Bars = "|\u2502\u2503\u2551";

    // The places of the bars, or of the space before each column but the first. Null if only space parts the columns.
    private readonly int[]? _edges;
    private readonly bool _hasBars;
    private readonly bool _hasBorder;

    // Dashes that only underline the names say nothing of how wide the values are.
    private readonly bool _isTight;

    private TableShape(int width, int[]? edges = null, bool hasBars = false, bool hasBorder = false, bool isTight = false)
    {
        Width = width;
        _edges = edges;
        _hasBars = hasBars;
        _hasBorder = hasBorder;
        _isTight = isTight;
    }

    /// <summary>How many columns there are, or 0 if rows may differ.</summary>
    public int Width { get; }

    private bool KeepsDates { get; init; }

    public static TableShape Spaced(int width) => new(width);

    /// <summary>Fields parted by space, as many as each row has.</summary>
    /// <param name="keepsDates">Whether a date and the time after it are one field.</param>
    public static TableShape Ragged(bool keepsDates) => new(width: 0) { KeepsDates = keepsDates };

    /// <param name="line">The header, or the first row if there is none.</param>
    /// <param name="rule">The rule next to it.</param>
    public static TableShape Ruled(string line, string rule)
    {
        int[] bars = [.. Enumerable.Range(0, line.Length).Where(i => Bars.Contains(line[i]))];
        if (bars.Length > 0)
        {
            bool hasBorder = bars.Length > 1 && line.AsSpan(..bars[0]).IsWhiteSpace() && line.AsSpan((bars[^1] + 1)..).IsWhiteSpace();
            return new TableShape(bars.Length + (hasBorder ? -1 : 1), bars, hasBars: true, hasBorder);
        }

        int[] gaps = [.. Enumerable.Range(0, rule.Length - 1).Where(i => rule[i] == ' ' && rule[i + 1] != ' ').Skip(rule[0] == ' ' ? 1 : 0)];
        bool isTight = line.TrimEnd().Select(c => c == ' ').SequenceEqual(rule.TrimEnd().Select(c => c == ' '))
            && !rule.TrimEnd().Contains("  ", StringComparison.Ordinal);
        return new TableShape(gaps.Length + 1, gaps, isTight: isTight);
    }

    /// <returns>False if the line does not fit the table.</returns>
    public bool TrySplit(ReadOnlySpan<char> line, List<Range> fields)
    {
        if (Width == 0)
        {
            SpacedFields.Split(line, fields, keepsDates: KeepsDates);
            return true;
        }

        if (_edges is null)
        {
            return SpacedFields.TrySplit(line, Width, fields);
        }

        if (_hasBars)
        {
            // Wide letters move the bars, and a value may hold one.
            return TrySplitAtBars(line, fields) || TrySplitAtEdges(line, fields);
        }

        return (_isTight && SpacedFields.TrySplit(line, Width, fields)) || TrySplitAtEdges(line, fields) || SpacedFields.TrySplit(line, Width, fields);
    }

    private bool TrySplitAtBars(ReadOnlySpan<char> line, List<Range> fields)
    {
        fields.Clear();
        foreach (var field in line.SplitAny(Bars))
        {
            fields.Add(field);
        }

        return TryDropBorder(fields);
    }

    private bool TrySplitAtEdges(ReadOnlySpan<char> line, List<Range> fields)
    {
        fields.Clear();
        int start = 0;
        foreach (int edge in _edges!)
        {
            char found = edge < line.Length ? line[edge] : ' ';
            if (_hasBars ? !Bars.Contains(found) : found != ' ')
            {
                return false;
            }

            fields.Add(start..Math.Min(edge, line.Length));
            start = Math.Min(edge + 1, line.Length);
        }

        fields.Add(start..);
        return TryDropBorder(fields);
    }

    private bool TryDropBorder(List<Range> fields)
    {
        if (_hasBorder && fields.Count > 1)
        {
            fields.RemoveAt(fields.Count - 1);
            fields.RemoveAt(0);
        }

        return fields.Count == Width;
    }
}
