namespace Waitwise;

/// <summary>Measures the energy that the budget and the snapshot count, in place of the table of levels. Register one as a singleton service.</summary>
public interface IEnergyMeter
{
    /// <summary>
    /// Called at start and stop and about once a second between them, never twice at once.
    /// If it throws, energy is modelled from the table until it works again.
    /// </summary>
    /// <returns>A total in joules that never falls. Only its rise between calls is used.</returns>
    double ReadJoules();
}
