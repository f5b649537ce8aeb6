namespace Waitwise.Dispatching;

/// <summary>An actuator whose levels cost power even while no job runs. It starts idle.</summary>
internal interface IIdlingActuator : IPowerActuator
{
    /// <summary>Allows no more than the slowest level, until the next <see cref="IPowerActuator.Apply"/>.</summary>
    /// <remarks>If it throws, the previous level is still in force.</remarks>
    void Idle();
}
