namespace Waitwise.Dispatching;

/// <summary>What a caller is willing to wait for.</summary>
internal enum Patience
{
    RoomAndTurn,
    Turn,
    None,
}
