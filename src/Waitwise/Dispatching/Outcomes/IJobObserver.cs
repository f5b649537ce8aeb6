namespace Waitwise.Dispatching;

/// <summary>Sees every accepted job end. Register one as a singleton service. Calls come from any thread, often a worker's, so they must not block.</summary>
internal interface IJobObserver
{
    void JobEnded(in JobReport report);
}
