namespace Waitwise.Simulation;

/// <summary>Reads a table whose columns are only numbered. Its layout is the one under which the first row has times where they are wanted.</summary>
internal static class HeaderlessTable
{
    // The comma comes last, since it is also found in numbers, dates and prose.
    private const string Separators = "\t|;,";

    /// <param name="text">Stands at the first row.</param>
    /// <param name="builder">Takes the rows.</param>
    /// <param name="first">The first row.</param>
    /// <param name="rule">The rule above it, if there is one.</param>
    /// <param name="hasComments">Whether lines that start with <c>#</c> were above it.</param>
    public static void Read(TraceText text, TraceBuilder builder, string first, string? rule, bool hasComments)
    {
        List<(string[] Fields, Action<TableHeader> Read)> layouts = [];
        if (rule is not null)
        {
            AddPrinted(TableShape.Ruled(first, rule));
        }

        foreach (char separator in Separators)
        {
            layouts.Add((DelimitedReader.Split(first, separator), header => ReadDelimited(separator, header)));
        }

        AddPrinted(TableShape.Ragged(keepsDates: true));
        AddPrinted(TableShape.Ragged(keepsDates: false));
        var (_, found, read) = layouts
            .Select(layout => (layout.Fields, Header: new TableHeader(TableHeader.Numbers(layout.Fields.Length), builder.Columns), layout.Read))
            .MaxBy(layout => (layout.Fields.Length > 1, -layout.Header.Missing.Length, CountTimes(layout.Fields, layout.Header)));
        read(found.Require(text.Source, text.Lines + 1, "With --no-header, this line has"));

        void ReadDelimited(char separator, TableHeader header) =>
            new DelimitedReader(text, separator, new TableRows(header, builder)) { HasComments = hasComments }.Read();

        void ReadPrinted(TableShape shape, TableHeader header) => new PrintedTableReader(text, builder, shape, header) { HasDirectives = hasComments }.Read();

        void AddPrinted(TableShape shape)
        {
            List<Range> fields = [];
            if (shape.TrySplit(first, fields))
            {
                layouts.Add((new SplitLine(first, fields).ToArray(), header => ReadPrinted(shape, header)));
            }
        }
    }

    private static int CountTimes(string[] fields, TableHeader header) => header.Fields.Count(field => field.Wanted.IsTime && IsTime(fields[field.Place]));

    private static bool IsTime(string text)
    {
        try
        {
            return Nothing.IsMeant(text) || Timestamp.TryParse(text, out _)
                || new NumberReader(null).TryRead(text, out _) || DurationReader.TryRead(text, new NumberReader(null), out _);
        }
        catch (BadValueException)
        {
            return false;
        }
    }
}
