namespace Waitwise.Simulation;

/// <summary>How to read a date such as <c>01/02/2025</c>.</summary>
public enum DateOrder
{
    /// <summary>The first of February.</summary>
    DayFirst,

    /// <summary>The second of January.</summary>
    MonthFirst,
}
