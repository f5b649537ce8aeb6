using System.Threading.Tasks.Dataflow;

namespace Waitwise.Benchmarks.Contenders;

/// <summary>The block's form for asynchronous work, since every contender must be able to await a job.</summary>
internal sealed class ActionBlockContender : IContender
{
    private readonly ActionBlock<(Countdown State, Func<Countdown, CancellationToken, ValueTask> Work)> _block;

    /// <param name="synchronous">Uses the form that cannot await, which is the block at its fastest.</param>
    public ActionBlockContender(bool synchronous) => _block = synchronous
        ? new(item => { _ = item.Work(item.State, CancellationToken.None).AsTask(); })
        : new(item => item.Work(item.State, CancellationToken.None).AsTask());

    public void Submit(int jobClass, Countdown state, Func<Countdown, CancellationToken, ValueTask> work) => _block.Post((state, work));

    public void Dispose() => _block.Complete();
}
