namespace Waitwise.Telemetry;

/// <summary>Brings jobs into the dispatcher from outside the process.</summary>
internal interface IJobSource
{
    /// <summary>The classes whose jobs cannot be fetched at present, each with the cause. It does no I/O.</summary>
    IEnumerable<(string ClassName, string Cause)> GetOutages();
}
