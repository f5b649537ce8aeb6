using nietras.SeparatedValues;

namespace Waitwise.Simulation;

/// <summary>Looks for the header below any title. The separator is whichever one makes the three columns appear.</summary>
internal sealed class CsvHeaderSearch(TraceText text, TraceOptions options)
{
    private const string Separators = ",;\t|";

    private readonly List<(long Line, string Text)> _above = [];
    private (long Line, string[] Names, ColumnRole[] Missing)? _likeliest;

    /// <summary>Considers the line that the text is about to hand out.</summary>
    public CsvHeader? Examine(string line)
    {
        long number = text.Lines + 1;
        foreach (char separator in Separators)
        {
            string[] names = Split(line, separator);
            var matches = TraceColumn.Roles(options).Select(role => Find(role, names)).ToArray();
            ColumnRole[] missing = [.. TraceColumn.Roles(options).Where(role => matches[(int)role].Length == 0)];
            if (missing.Length == 0)
            {
                var header = new CsvHeader(separator, names.Length, [.. matches.Select(rivals => Choose(rivals, number))]);
                RequireNoJobAbove(header, number);
                return header;
            }

            names = [.. names.Where(name => name.Length > 0)];
            if (_likeliest is not { } best || Likeness(names, missing) > Likeness(best.Names, best.Missing))
            {
                _likeliest = (number, names, missing);
            }
        }

        _above.Add((number, line));
        return null;
    }

    public TraceFormatException Failure() => _likeliest is var (line, names, missing)
        ? text.Error(line, TraceColumn.DescribeMissing(missing, names, options) + (names.Any(StartsAsNumber) ? " If this line is a job, put the header arrival,class,size above it." : ""))
        : text.Error(null, "The file is empty. It needs the header arrival,class,size and a row for each job.");

    // Widths beyond three count the same, so that the first line wide enough wins over the rows below it.
    private static int Likeness(string[] names, ColumnRole[] missing) => Math.Min(names.Length, 3) - (4 * missing.Length);

    private static bool StartsAsNumber(string field) => field is [>= '0' and <= '9', ..];

    private static string[] Split(string line, char separator)
    {
        using var reader = CsvHeader.ReaderOptions(separator).FromText(line);
        if (!reader.MoveNext())
        {
            return [];
        }

        string[] fields = new string[reader.Current.ColCount];
        for (int i = 0; i < fields.Length; i++)
        {
            fields[i] = reader.Current[i].Span.Trim().Trim('\ufeff').ToString();
        }

        return fields;
    }

    private (int Place, TraceColumn Column)[] Find(ColumnRole role, string[] names)
    {
        (int Place, TraceColumn Column)[] matches =
        [
            .. from entry in names.Index()
               let column = TraceColumn.Match(role, entry.Index == 0 && !IsWanted(entry.Item) ? entry.Item.TrimStart('#') : entry.Item, options)
               where column is not null
               select (entry.Index, column),
        ];
        return matches.Any(match => match.Column.IsExact) ? [.. matches.Where(match => match.Column.IsExact)] : matches;

        // NumPy and others write the header as a comment.
        bool IsWanted(string name) => TraceColumn.Match(role, name, options) is not null;
    }

    private (int Place, TraceColumn Column) Choose((int Place, TraceColumn Column)[] rivals, long line) =>
        rivals.Length == 1 ? rivals[0] : throw text.Error(line, rivals[1].Column.DescribeRival(rivals[0].Column), rivals[1].Column.Name);

    // Sorting a file moves its header down, and the rows above must not pass for a title.
    private void RequireNoJobAbove(CsvHeader header, long headerLine)
    {
        foreach (var (number, line) in _above)
        {
            string[] fields = Split(line, header.Separator);
            if (header.Columns.All(c => c.Place < fields.Length && (c.Column.Role is ColumnRole.Class or ColumnRole.Key || StartsAsNumber(fields[c.Place]))))
            {
                throw text.Error(number, FormattableString.Invariant($"This looks like a job, but the header is below it, on line {headerLine}. Move the header to the top."), value: line);
            }
        }
    }
}
