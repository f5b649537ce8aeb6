namespace Waitwise;

/// <summary>The built-in rules for choosing an order and a power level.</summary>
public enum PolicyKind
{
    /// <summary>Solves whichever problem is configured, with nothing to tune.</summary>
    Adaptive,

    /// <summary>Li and Neely's policy for meeting every target.</summary>
    DelayFeas,

    /// <summary>Li and Neely's policy for the least total penalty within the targets.</summary>
    DelayFair,

    /// <summary>Li and Neely's policy for the least power within the targets.</summary>
    DynPower,

    /// <summary>Li and Neely's policy for the least total penalty within a power budget.</summary>
    PwDelayFair,

    /// <summary>Arrival order, whatever the class.</summary>
    Fifo,

    /// <summary>Always the class with the tightest target first.</summary>
    StrictPriority,

    /// <summary>A draw among the waiting classes, each with weight 1 / target.</summary>
    Weighted,

    /// <summary>The job with the earliest arrival plus target.</summary>
    EarliestDeadline,
}
