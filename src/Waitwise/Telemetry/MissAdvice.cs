namespace Waitwise.Telemetry;

/// <summary>What an operator should know about each reason for a miss. The log, the health check and the dashboard all say the same.</summary>
internal static class MissAdvice
{
    public static string For(MissReason reason) => reason switch
    {
        MissReason.Overload => "More work arrives than the workers can do. Add workers or shed work.",
        MissReason.Conflict => "The targets cannot all be met together. Loosen one, or add a worker.",
        MissReason.Blocking => "Long jobs hold the workers for more than this target allows. Split them, or add a worker and cap their class.",
        MissReason.Budget => "The power budget does not allow the speed that this target needs. Raise the budget or loosen the target.",
        _ => "",
    };
}
