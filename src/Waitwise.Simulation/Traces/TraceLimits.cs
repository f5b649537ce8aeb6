namespace Waitwise.Simulation;

internal static class TraceLimits
{
    public const int Rows = 20_000_000;
    public const int LineLength = 1_000_000;
    public const int LinesAboveHeader = 100;

    /// <summary>Several times the empty rows that a spreadsheet can save.</summary>
    public const int BlankLines = 5_000_000;

    /// <summary>One string or number of JSON, which unlike a record has to be in memory whole.</summary>
    public const int JsonValueBytes = 16_000_000;

    /// <summary>Values that may wait for a later row to settle how they read.</summary>
    public const int UndecidedValues = 500_000;

    /// <summary>100 years. Twice this, in nanoseconds, fits a <see cref="long"/>.</summary>
    public const decimal SpanSeconds = 100 * 365.25m * 86_400;

    /// <summary>Generous, since sizes may be bytes or tokens that a utilization scales afterwards.</summary>
    public const decimal Size = 1e15m;
}
