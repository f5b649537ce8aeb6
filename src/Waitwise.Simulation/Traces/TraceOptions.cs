using System.Text;

namespace Waitwise.Simulation;

/// <summary>Says what a trace file does not say for itself. Whatever is left <see langword="null"/> is detected.</summary>
public sealed class TraceOptions
{
    /// <summary>The column, or JSON property, of arrival times. The default is <c>arrival</c>.</summary>
    public string? ArrivalColumn { get; set; }

    /// <summary>The column, or JSON property, of class names. The default is <c>class</c>.</summary>
    public string? ClassColumn { get; set; }

    /// <summary>The column, or JSON property, of job sizes. The default is <c>size</c>.</summary>
    public string? SizeColumn { get; set; }

    /// <summary>The column, or JSON property, of keys, such as the customer. Without it no job has a key, whatever the file holds.</summary>
    public string? KeyColumn { get; set; }

    /// <summary>The unit of arrivals that are bare numbers. The default is the unit in the column's name, else that of a recognisable Unix time, else seconds.</summary>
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
        set => field = value is null or '.' or ',' ? value : throw new ArgumentOutOfRangeException(nameof(value), value, "The decimal separator must be '.' or ','.");
    }

    /// <summary>The encoding of a file without a byte-order mark. UTF-8, UTF-16 and Windows-1252 are detected.</summary>
    public Encoding? Encoding { get; set; }

    /// <summary>The zone of dates and times that have no offset. Without it they are read as they stand, with no daylight saving.</summary>
    public TimeZoneInfo? TimeZone { get; set; }

    /// <summary>The classes that the trace may hold, in any letter case. Any other is an error, and the trace uses these spellings.</summary>
    public IReadOnlyCollection<string>? KnownClasses { get; set; }

    internal int MostRows { get; init; } = TraceLimits.Rows;

    internal TraceOptions WithKnownClasses(IReadOnlyCollection<string>? classes)
    {
        var copy = (TraceOptions)MemberwiseClone();
        copy.KnownClasses = classes;
        return copy;
    }
}
