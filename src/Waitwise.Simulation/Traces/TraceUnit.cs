namespace Waitwise.Simulation;

/// <summary>What a bare number in a trace counts.</summary>
public enum TraceUnit
{
    /// <summary>Seconds.</summary>
    Seconds,

    /// <summary>Thousandths of a second.</summary>
    Milliseconds,

    /// <summary>Millionths of a second.</summary>
    Microseconds,

    /// <summary>Billionths of a second.</summary>
    Nanoseconds,

    /// <summary>.NET ticks of 100 nanoseconds.</summary>
    Ticks,

    /// <summary>Minutes.</summary>
    Minutes,

    /// <summary>Hours.</summary>
    Hours,

    /// <summary>Days, which is how a spreadsheet counts dates.</summary>
    Days,
}
