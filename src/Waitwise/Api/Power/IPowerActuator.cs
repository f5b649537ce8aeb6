namespace Waitwise;

/// <summary>Puts a power level into force. Register one as a singleton service.</summary>
public interface IPowerActuator
{
    /// <summary>
    /// Called before the first job and then on each change of level, before the job that needs it
    /// starts, and never twice at once. If it throws, the previous level is taken to be still in force.
    /// </summary>
    /// <param name="level">The level to run at.</param>
    void Apply(PowerLevel level);
}
