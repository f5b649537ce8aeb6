namespace Waitwise.Dispatching;

/// <summary>What a worker should do next.</summary>
internal enum Turn
{
    Run,
    Retry,

    /// <summary>Producers are streaming jobs: let a batch gather, or the worker would chase them and slow both sides.</summary>
    Pause,
    Expire,

    /// <summary>The worker is no longer the caller's, and may already be running a job on another thread.</summary>
    Leave,
}
