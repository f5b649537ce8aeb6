namespace Waitwise.Dispatching;

/// <summary>What a thread does first when it finds a <see cref="Latch"/> taken.</summary>
internal enum Collision
{
    Retry,

    /// <summary>Offers its core to another thread.</summary>
    GiveWay,

    /// <summary>Lets the owner take a run of turns, if that has been paying. Not for a thread that holds another latch.</summary>
    StandBack,
}
