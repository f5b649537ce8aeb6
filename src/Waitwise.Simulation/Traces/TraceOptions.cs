using System.Text;

namespace Waitwise.Simulation;

/// <summary>Says what a trace file does not say for itself. Whatever is left <see langword="null"/> is detected.</summary>
/// <remarks>A column can be <c>a+b</c>, two joined by a space, or <c>a.b</c>, a property of the JSON in <c>a</c>.</remarks>
public sealed class TraceOptions
{
    /// <summary>The column, or JSON property, of arrival times. The default is <c>arrival</c>.</summary>
    public string? ArrivalColumn { get; set; }

    /// <summary>The column, or JSON property, of class names. The default is <c>class</c>.</summary>
    public string? ClassColumn { get; set; }

    /// <summary>The column, or JSON property, of job sizes. The default is <c>size</c>.</summary>
    public string? SizeColumn { get; set; }

    /// <summary>
    /// The column of the times at which jobs started. Any two of start, end and size give the third, and the start stands in for a
    /// missing arrival.
    /// </summary>
    public string? StartColumn { get; set; }

    /// <summary>The column of the times at which jobs ended, which is what a request log is stamped with.</summary>
    public string? EndColumn { get; set; }

    /// <summary>The column, or JSON property, of keys, such as the customer. Without it no job has a key, whatever the file holds.</summary>
    public string? KeyColumn { get; set; }

    /// <summary>
    /// Conditions such as <c>state=completed</c> or <c>status!=404</c>. A row must meet those on each column, and any one <c>=</c> on a
    /// column will do.
    /// </summary>
    /// <exception cref="ArgumentException">A condition has no column or no equals sign.</exception>
    public IReadOnlyList<string>? Where
    {
        get;
        set => field = value?.All(RowFilter.IsValid) != false
            ? value?.ToArray()
            : throw new ArgumentException($"Each condition must be {RowFilter.Form}.", nameof(value));
    }

    /// <summary>Where the records are in a JSON document or line, as <c>a.b.c</c>, through any arrays. The default is the top level.</summary>
    public string? Rows { get; set; }

    /// <summary>A regular expression for a text log. Each named group is a column, and lines that do not match are skipped and counted.</summary>
    /// <exception cref="ArgumentException">It is not valid, or has no named group.</exception>
    public string? Pattern
    {
        get;
        set => field = value is not null && PatternReader.FindFault(value) is { } fault
            ? throw new ArgumentException($"The pattern must be {PatternReader.Form}, but {fault}.", nameof(value))
            : value;
    }

    /// <summary>Whether the table starts with its first row. Its columns are then named 1, 2, 3 and so on.</summary>
    public bool NoHeader { get; set; }

    /// <summary>Whether the segments of a class name that are numbers or GUIDs become <c>{id}</c>, and a query string is dropped.</summary>
    public bool FoldIds { get; set; }

    /// <summary>
    /// The unit of arrivals, starts and ends that are bare numbers. The default is the unit in the column's name, else that of a
    /// recognisable Unix time, else seconds.
    /// </summary>
    public TraceUnit? ArrivalUnit { get; set; }

    /// <summary>The unit of sizes that are bare numbers. The default is the unit in the column's name, else seconds.</summary>
    public TraceUnit? SizeUnit { get; set; }

    /// <summary>Needed only when every date in the file reads both ways.</summary>
    public DateOrder? DateOrder { get; set; }

    /// <summary><c>.</c> or <c>,</c>. Needed only when no number in the file settles whether <c>1,234</c> is more than a thousand.</summary>
    /// <exception cref="ArgumentOutOfRangeException">It is set to any other character.</exception>
    public char? DecimalSeparator
    {
        get;
        set => field = value is null or '.' or ','
            ? value
            : throw new ArgumentOutOfRangeException(nameof(value), value, "The decimal separator must be '.' or ','.");
    }

    /// <summary>The encoding of a file without a byte-order mark. UTF-8, UTF-16 and Windows-1252 are detected.</summary>
    public Encoding? Encoding { get; set; }

    /// <summary>The zone of dates and times that have no offset. Without it they are read as they stand, with no daylight saving.</summary>
    public TimeZoneInfo? TimeZone { get; set; }

    /// <summary>The classes that the trace may hold, in any letter case. Any other is an error, and the trace uses these spellings.</summary>
    public IReadOnlyCollection<string>? KnownClasses { get; set; }

    internal int MostRows { get; init; } = TraceLimits.Rows;

    internal int MostBlankLines { get; init; } = TraceLimits.BlankLines;

    /// <summary>Times a pattern.</summary>
    internal TimeProvider Clock { get; init; } = TimeProvider.System;

    internal TraceOptions Copy() => (TraceOptions)MemberwiseClone();

    /// <summary>Takes from the others whatever is not set here.</summary>
    internal void FillFrom(TraceOptions others)
    {
        ArrivalColumn ??= others.ArrivalColumn;
        ClassColumn ??= others.ClassColumn;
        SizeColumn ??= others.SizeColumn;
        StartColumn ??= others.StartColumn;
        EndColumn ??= others.EndColumn;
        KeyColumn ??= others.KeyColumn;
        Where ??= others.Where;
        Rows ??= others.Rows;
        Pattern ??= others.Pattern;
        NoHeader |= others.NoHeader;
        FoldIds |= others.FoldIds;
        ArrivalUnit ??= others.ArrivalUnit;
        SizeUnit ??= others.SizeUnit;
        DateOrder ??= others.DateOrder;
        DecimalSeparator ??= others.DecimalSeparator;
        Encoding ??= others.Encoding;
        TimeZone ??= others.TimeZone;
    }
}
