using nietras.SeparatedValues;

namespace Waitwise.Simulation;

/// <summary>The line that names a table's columns.</summary>
/// <param name="Separator">What parts the fields.</param>
/// <param name="Width">How many columns there are.</param>
/// <param name="Columns">The three that matter, in the order of <see cref="ColumnRole"/>, each with its place in a row.</param>
internal sealed record CsvHeader(char Separator, int Width, (int Place, TraceColumn Column)[] Columns)
{
    public static SepReaderOptions ReaderOptions(char separator) =>
        new Sep(separator).Reader(options => options with { HasHeader = false, DisableColCountCheck = true, Unescape = true, Trim = SepTrim.All });
}
