namespace Waitwise.Dispatching;

/// <summary>What the workers run on. The dispatcher holds it from before the first job, and disposes it after the last.</summary>
internal interface IMachine : IDisposable
{
    IPowerActuator? Actuator { get; }

    void Start(DispatchEngine engine);
}
