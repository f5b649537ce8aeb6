using System.Globalization;
using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>A trace is wrong or ambiguous. The message says where, what was found and what to do, and is safe to print.</summary>
public sealed class TraceFormatException : FormatException
{
    internal TraceFormatException(string file, long? line, string? column, string? value, string problem)
        : base(Describe(file, line, column, value, problem))
    {
        File = file;
        Line = line;
        Column = column;
        Value = value;
    }

    /// <summary>The file, as the caller named it.</summary>
    public string File { get; }

    /// <summary>The line, counted from 1, or <see langword="null"/> when the whole file is at fault.</summary>
    public long? Line { get; }

    /// <summary>The column's name, when one column is at fault.</summary>
    public string? Column { get; }

    /// <summary>The text that could not be used, when one value is at fault.</summary>
    public string? Value { get; }

    private static string Describe(string file, long? line, string? column, string? value, string problem) =>
        string.Concat(file.Select(c => Spelling.IsUnprintable(c) ? '?' : c))
        + (line is null ? "" : string.Create(CultureInfo.InvariantCulture, $", line {line}"))
        + (column is null ? "" : $", column {Spelling.Quote(column)}")
        + (value is null ? "" : $", value {Spelling.Quote(value)}")
        + $": {problem}";
}
