namespace Waitwise.Simulation;

/// <summary>Looks for the header below any title. The table's layout is whichever one makes the wanted columns appear.</summary>
internal sealed class HeaderSearch(TraceText text, TraceBuilder builder)
{
    private const string Separators = ",;\t|";

    private readonly TraceSource _source = builder.Source;
    private readonly List<(long Line, string Text)> _above = [];
    private RecordingRemarks? _remarks;
    private (long Line, TableHeader Header)? _likeliest;

    /// <summary>The lines that were no header.</summary>
    public IReadOnlyList<(long Line, string Text)> Above => _above;

    /// <summary>Considers the line that the text has just handed out.</summary>
    /// <returns>What reads the rows, if the line is a header.</returns>
    public Action? Examine(string line)
    {
        long number = text.Lines;
        _remarks ??= RecordingRemarks.Recognise(line, number, text);
        string next = text.PeekStart().ToString();
        string? directive = PrintedTableReader.FieldsOf(line);
        var read = AsRuled(line, next, number)
            ?? AsW3C(directive, next, number)
            ?? AsDelimited(directive ?? line, number, hasComments: directive is not null)
            ?? AsSpaced(line, next, number);
        if (read is null)
        {
            _above.Add((number, line));
        }

        return read;
    }

    public TraceFormatException Failure()
    {
        const string UsePattern = "If this is a text log, name its parts with --pattern (TraceOptions.Pattern).";
        if (_likeliest is not var (line, header))
        {
            return _source.Error(null, "The file is empty. It needs the header arrival,class,size and a row for each job.");
        }

        if (_above[0].Text.TrimStart().StartsWith('<') && _above[0].Text.TrimEnd().EndsWith('>'))
        {
            return _source.Error(_above[0].Line, $"This is XML or HTML. If it is a workbook, save it as CSV. {UsePattern}");
        }

        if (_above.Exists(above => above.Text.StartsWith("-[ RECORD ", StringComparison.Ordinal)
            || above.Text.Contains("* 1. row *", StringComparison.Ordinal)))
        {
            return _source.Error(
                _above[0].Line,
                @"This table has a line for each field. Export it with a line for each row: without \x in psql, or \G in mysql.");
        }

        if (header.Names.Any(IsProse))
        {
            string numbered = "If every line has the same fields, you can also number them with --no-header.";
            return _source.Error(
                line,
                $"No line is a header that names the columns. {UsePattern} {numbered}",
                value: _above.Find(above => above.Line == line).Text);
        }

        string advice = header.Names.Any(StartsAsNumber) && header.Names.Length >= 3
            ? "If this line is a job, give --no-header (TraceOptions.NoHeader) and name the columns by number, or put the header arrival,class,size above it. "
            : "";
        return _source.Error(line, advice + header.DescribeMissing("This line has"));
    }

    private static bool StartsAsNumber(string field) => field is [>= '0' and <= '9', ..];

    // Several words, and more digits than a name would have.
    private static bool IsProse(string field) =>
        field.Count(c => c is ' ' or '=') >= 3 && field.Count(char.IsAsciiDigit) >= 6 && !Timestamp.TryParse(field, out _);

    // Widths beyond three count the same, so that the first line wide enough wins over the rows below it.
    private static int Likeness(TableHeader header) => Math.Min(header.Names.Count(name => name.Length > 0), 3) - (4 * header.Missing.Length);

    private Action? AsRuled(string line, string next, long number)
    {
        if (!Trimmings.IsRule(next) || next.AsSpan().ContainsAny(",;\t"))
        {
            return null;
        }

        var shape = TableShape.Ruled(line, next);
        List<Range> fields = [];
        return shape.TrySplit(line, fields) && Match(new SplitLine(line, fields).ToArray(), number) is { } header
            ? new PrintedTableReader(text, builder, shape, header).Read
            : null;
    }

    private Action? AsW3C(string? directive, string next, long number)
    {
        // A comment that describes a table with a header of its own is no directive.
        if (directive is null || directive.Contains(',', StringComparison.Ordinal) || IsDelimitedHeader(next))
        {
            return null;
        }

        if (Match(PrintedTableReader.SplitNames(directive), number) is not { } header)
        {
            return null;
        }

        _source.IsStampedAtEnd = true;
        return new PrintedTableReader(text, builder, TableShape.Spaced(header.Names.Length), header) { HasDirectives = true }.Read;
    }

    private Action? AsDelimited(string line, long number, bool hasComments)
    {
        foreach (char separator in Separators)
        {
            if (Match(DelimitedReader.Split(line, separator), number) is { } header)
            {
                RequireNoJobAbove(header, separator, number);
                _remarks?.NoteUnreadKeys(header.Names);
                return new DelimitedReader(text, separator, new TableRows(header, builder)) { Remarks = _remarks, HasComments = hasComments }.Read;
            }
        }

        return null;
    }

    // Any title is words parted by spaces, so the line below must bear this one out.
    private Action? AsSpaced(string line, string next, long number)
    {
        List<Range> fields = [];
        SpacedFields.Split(line, fields);
        string[] names = new SplitLine(line, fields).ToArray();
        bool isTable = names.Length >= 3 && !names.Any(StartsAsNumber) && !line.AsSpan().ContainsAny(",;|")
            && SpacedFields.TrySplit(next, names.Length, fields) && new SplitLine(next, fields).ToArray().Count(StartsAsNumber) >= 2;
        return isTable && Match(names, number) is { } header ? new PrintedTableReader(text, builder, TableShape.Spaced(names.Length), header).Read : null;
    }

    private bool IsDelimitedHeader(string line) =>
        Separators.Any(separator => new TableHeader(DelimitedReader.Split(line, separator), builder.Columns).Missing.Length == 0);

    private TableHeader? Match(string[] names, long number)
    {
        var header = new TableHeader(names, builder.Columns);
        if (header.Missing.Length == 0)
        {
            return header.Require(_source, number);
        }

        if (_likeliest is not { } best || Likeness(header) > Likeness(best.Header))
        {
            _likeliest = (number, header);
        }

        return null;
    }

    // Sorting a file moves its header down, and the rows above must not pass for a title.
    private void RequireNoJobAbove(TableHeader header, char separator, long headerLine)
    {
        foreach (var (number, line) in header.Fields.Exists(field => field.Wanted.IsTime) ? _above : [])
        {
            string[] fields = DelimitedReader.Split(line, separator);
            if (fields.Length > 1 && header.Fields.TrueForAll(field => field.Place < fields.Length
                && (!field.Wanted.IsTime || StartsAsNumber(fields[field.Place]))))
            {
                string problem = FormattableString.Invariant(
                    $"This looks like a job, but the header is below it, on line {headerLine}. Move the header to the top.");
                throw _source.Error(number, problem, value: line);
            }
        }
    }
}
