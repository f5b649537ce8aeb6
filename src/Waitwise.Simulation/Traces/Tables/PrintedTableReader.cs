using static System.FormattableString;

namespace Waitwise.Simulation;

/// <summary>Reads a table with a row on each line, as database clients print one, or as a W3C log holds one below each <c>#Fields:</c>.</summary>
internal sealed class PrintedTableReader(TraceText text, TraceBuilder builder, TableShape shape, TableHeader header)
{
    private readonly List<Range> _fields = [];
    private TableShape _shape = shape;
    private TableRows _rows = new(header, builder);

    /// <summary>Whether lines that start with <c>#</c> are directives, of which one names the columns anew.</summary>
    public bool HasDirectives { get; init; }

    /// <returns>What follows <c>#Fields:</c>, if the line is that directive.</returns>
    public static string? FieldsOf(ReadOnlySpan<char> line)
    {
        const string Directive = "#Fields";
        return line.StartsWith(Directive, StringComparison.OrdinalIgnoreCase) && line[Directive.Length..] is [':' or '\t', .. var names]
            ? names.Trim().ToString()
            : null;
    }

    public static string[] SplitNames(string names) => names.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries);

    public void Read()
    {
        for (; text.TryPeekLine(out var line); text.SkipLine())
        {
            long number = text.Lines + 1;
            line = line.TrimStart('\ufeff').Trim('\0');
            if (HasDirectives && line.StartsWith('#'))
            {
                ReadDirective(line, number);
            }
            else if (!Trimmings.IsFiller(line) && !Trimmings.IsRule(line) && !Trimmings.IsFooter(line))
            {
                ReadRow(line, number);
            }
        }
    }

    private void ReadDirective(ReadOnlySpan<char> line, long number)
    {
        if (!text.Source.Options.NoHeader && FieldsOf(line) is { } names)
        {
            _rows = new TableRows(new TableHeader(SplitNames(names), builder.Columns).Require(text.Source, number), builder);
            _shape = TableShape.Spaced(_rows.Width);
        }
    }

    private void ReadRow(ReadOnlySpan<char> line, long number)
    {
        if (!_shape.TrySplit(line, _fields))
        {
            string advice = "Complete or remove it, export the table as CSV, or describe the lines with --pattern (TraceOptions.Pattern).";
            throw text.Source.Error(number, Invariant($"This line does not fit the table's {_shape.Width} columns. {advice}"), value: line.ToString());
        }

        _rows.Read(new SplitLine(line, _fields), number);
    }
}
