namespace Waitwise.Benchmarks.Contenders;

/// <summary>A queue with one worker, behind the same interface as the others so that each pays the same for the call.</summary>
internal interface IContender : IDisposable
{
    void Submit(int jobClass, Countdown state, Func<Countdown, CancellationToken, ValueTask> work);
}
