namespace Waitwise.Tests.Dispatching;

/// <summary>Leases and keys on implementations of <see cref="IJobDispatcher"/> that know of neither.</summary>
public class DecoratorTests
{
    private delegate Task Run(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken);

    [Fact]
    public async Task A_lease_through_a_decorator_is_one_of_its_jobs()
    {
        await using var rig = await Rig.StartAsync();
        int calls = 0;
        var jobs = new Foreign(rig.Jobs, (className, work, token) =>
        {
            calls++;
            return rig.Jobs.RunAsync(className, work, token);
        });
        using var source = new CancellationTokenSource();

        var lease = await jobs.AcquireAsync("fast", source.Token);
        var waiting = jobs.AcquireAsync("slow", source.Token).AsTask();
        await source.CancelAsync();

        Assert.Equal(source.Token, (await Assert.ThrowsAnyAsync<OperationCanceledException>(() => waiting)).CancellationToken);
        Assert.False(lease.Token.IsCancellationRequested);
        Assert.Equal(1, rig["fast"].Running);
        lease.Fail(new IOException());
        await rig.DrainAsync();
        Assert.Equal((2, 1, 1), (calls, rig["fast"].Failed, rig["slow"].Cancelled));
    }

    [Fact]
    public async Task The_forms_that_do_not_wait_keep_their_meaning_through_a_decorator()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 1);
        var jobs = new Foreign(rig.Jobs, rig.Jobs.RunAsync);

        using var lease = jobs.TryAcquire("slow");
        Assert.NotNull(lease);
        Assert.Null(jobs.TryAcquire("fast"));
        Assert.Equal((0, 0), (rig["fast"].Accepted, rig["fast"].Rejected));
        rig.Try("fast");
        Assert.Null(await jobs.TryAcquireAsync("fast"));
        Assert.Equal((1, 1), (rig["fast"].Accepted, rig["fast"].Rejected));
        Assert.Throws<ArgumentException>(() => jobs.TryAcquire("none"));
    }

    [Fact]
    public async Task A_key_passes_through_a_decorator_that_awaits_and_reaches_nothing_else()
    {
        await using var rig = await Rig.StartAsync();
        var jobs = new Foreign(rig.Jobs, async (className, work, token) =>
        {
            await Task.Yield();
            await rig.Jobs.RunAsync(className, work, token);
        });
        List<string?> keys = [];
        ValueTask Note(int _, CancellationToken token)
        {
            keys.Add(JobContext.Current!.Value.Key);
            return default;
        }

        await jobs.ForKey("bob").ForKey("ann").RunAsync("fast", token =>
        {
            rig.Jobs.TryEnqueue("fast", 0, Note);
            return Note(0, token);
        });
        jobs.ForKey("cy").TryEnqueue("slow", 0, Note);
        jobs.TryEnqueue("spare", 0, Note);
        await rig.DrainAsync();

        Assert.Equal(["ann", null, "cy", null], keys);
    }

    [Fact]
    public async Task A_fake_that_runs_its_jobs_inline_sees_the_lease_as_one()
    {
        Task job = Task.CompletedTask;
        var fake = new Foreign(null, (_, work, token) => job = work(token).AsTask());

        using (await fake.ForKey("ann").AcquireAsync("any"))
        {
            Assert.False(job.IsCompleted);
        }

        Assert.True(job.IsCompletedSuccessfully);
        Assert.NotNull(fake.TryAcquire("any"));
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_mock_that_runs_nothing_grants_a_lease_that_holds_nothing(bool returnsNull)
    {
        var mock = new Foreign(null, (_, _, _) => returnsNull ? null! : Task.CompletedTask);

        using var lease = await mock.AcquireAsync("any");

        Assert.False(lease.Token.CanBeCanceled);
    }

    [Fact]
    public async Task An_entered_lease_ends_for_its_holder_although_the_decorator_is_still_busy_with_its_job()
    {
        await using var rig = await Rig.StartAsync(o => o.Workers = 2);
        var tidying = new Gate();
        var jobs = new Foreign(rig.Jobs, (className, work, token) => rig.Jobs.RunAsync(
            className,
            async jobToken =>
            {
                await work(jobToken);
                await tidying.RunAsync(jobToken);
            },
            token));

        var lease = await jobs.AcquireAsync("slow");
        lease.Enter();
        Assert.Equal("slow", JobContext.Current?.ClassName);
        lease.Dispose();

        Assert.Null(JobContext.Current);
        await rig.Run("fast");
        await tidying.OpenAsync();
    }

    private sealed class Foreign(IJobDispatcher? inner, Run run) : IJobDispatcher
    {
        public Task RunAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default) =>
            run(className, work, cancellationToken);

        public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, ValueTask<TResult>> work, CancellationToken cancellationToken = default) =>
            inner!.RunAsync(className, work, cancellationToken);

        public Task<TResult> RunAsync<TResult>(string className, Func<CancellationToken, Task<TResult>> work, CancellationToken cancellationToken = default) =>
            inner!.RunAsync(className, work, cancellationToken);

        public Task RunAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default) =>
            inner!.RunAsync(className, work, cancellationToken);

        public ValueTask EnqueueAsync(string className, Func<CancellationToken, ValueTask> work, CancellationToken cancellationToken = default) =>
            inner!.EnqueueAsync(className, work, cancellationToken);

        public ValueTask EnqueueAsync(string className, Func<CancellationToken, Task> work, CancellationToken cancellationToken = default) =>
            inner!.EnqueueAsync(className, work, cancellationToken);

        public bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, ValueTask> work) => inner!.TryEnqueue(className, state, work);

        public bool TryEnqueue<TState>(string className, TState state, Func<TState, CancellationToken, Task> work) => inner!.TryEnqueue(className, state, work);

        public DispatcherSnapshot GetSnapshot() => inner!.GetSnapshot();
    }
}
