namespace Waitwise.Tests.Dispatching;

// A trace listener is global to the process, and makes jobs allocate.
[CollectionDefinition(DisableParallelization = true)]
public class Alone;

[Collection<Alone>]
public class AllocationTests
{
    private const int Batch = 3000;

    [Theory]
    [InlineData(PolicyKind.Adaptive)]
    [InlineData(PolicyKind.DynPower)]
    public async Task TryEnqueue_through_to_completion_allocates_nothing_in_steady_state(PolicyKind policy)
    {
        // The jobs are submitted from a job, so one thread does the work of both sides and its counter sees it all.
        await using var rig = await Rig.StartAsync(o => o.Policy = policy);
        var loop = new Loop(rig.Jobs);

        rig.Jobs.TryEnqueue("spare", loop, Loop.Round);
        await loop.Done.Task.WaitAsync(Rig.Patience);

        Assert.Equal(loop.Allocated[^4], loop.Allocated[^1]);
        Assert.Equal(3 * Batch * (loop.Allocated.Length - 1), rig["spare"].Completed - loop.Allocated.Length + rig["spare"].Running);
    }

    private sealed class Loop(IJobDispatcher jobs)
    {
        private int _round;

        public long[] Allocated { get; } = new long[8];

        public TaskCompletionSource Done { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public static ValueTask Round(Loop loop, CancellationToken token)
        {
            loop.Submit();
            return default;
        }

        private void Submit()
        {
            Allocated[_round++] = GC.GetAllocatedBytesForCurrentThread();
            if (_round == Allocated.Length)
            {
                Done.SetResult();
                return;
            }

            for (int i = 0; i < Batch; i++)
            {
                jobs.TryEnqueue("spare", this, static (_, _) => ValueTask.CompletedTask);
                jobs.TryEnqueue("spare", i, static (_, _) => Task.CompletedTask);
                jobs.TryEnqueue("spare", (this, i), static (_, _) => ValueTask.CompletedTask);
            }

            jobs.TryEnqueue("spare", this, Round);
        }
    }
}
