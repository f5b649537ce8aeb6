using System.Threading.RateLimiting;
using Microsoft.Extensions.Time.Testing;

namespace Waitwise.Tests.RateLimiting;

public sealed class ClassLimiterTests : RateLimiterContract, IAsyncDisposable
{
    private readonly FakeTimeProvider _clock = new();
    private JobDispatcher _jobs = null!;

    public async ValueTask DisposeAsync()
    {
        await _jobs.StopAsync(new CancellationToken(canceled: true));
        await _jobs.DisposeAsync();
    }

    // Not in the shared contract: under this race a caller of ConcurrencyLimiter itself is now and then left waiting.
    [Fact]
    public async Task Racing_callers_and_cancellations_never_pass_the_limit_or_leak_a_permit()
    {
        using var limiter = Create(permits: 3, queue: 4);
        int holding = 0;

        await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => Task.Run(async () =>
        {
            for (int i = 0; i < 300; i++)
            {
                using var cancel = new CancellationTokenSource();
                var acquiring = i % 5 == 0 ? Task.FromResult(limiter.AttemptAcquire()) : Wait(limiter, token: cancel.Token);
                if (i % 3 == 0)
                {
                    await cancel.CancelAsync();
                }

                await ((Task)acquiring).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ContinueOnCapturedContext);
                using var lease = acquiring.IsCanceled ? null : await acquiring;
                if (lease is { IsAcquired: true })
                {
                    Assert.InRange(Interlocked.Increment(ref holding), 1, 3);
                    await Task.Yield();
                    Interlocked.Decrement(ref holding);
                }
            }
        })));

        var leases = await Task.WhenAll(Wait(limiter), Wait(limiter), Wait(limiter));
        Assert.All(leases, lease => Assert.True(lease.IsAcquired));
        Array.ForEach(leases, lease => lease.Dispose());
        Assert.NotNull(limiter.IdleDuration);
    }

    [Fact]
    public async Task The_limiters_of_two_classes_share_the_workers_by_their_targets()
    {
        using var slow = Create(permits: 1, queue: 5);
        using var fast = _jobs.AsRateLimiter("fast");
        var held = slow.AttemptAcquire();
        var earlier = Wait(slow);
        var later = Wait(fast);

        held.Dispose();

        var lease = await later;
        Assert.False(earlier.IsCompleted);
        lease.Dispose();
        (await earlier).Dispose();
        Assert.Equal((2, 1), (_jobs.GetSnapshot()["slow"].Completed, _jobs.GetSnapshot()["fast"].Completed));
    }

    [Fact]
    public async Task A_failed_attempt_is_no_rejection_but_a_full_class_is()
    {
        using var limiter = Create(permits: 1, queue: 1);
        using var held = limiter.AttemptAcquire();

        _ = limiter.AttemptAcquire();
        _ = Wait(limiter);
        Assert.Equal(0, _jobs.GetSnapshot()["slow"].Rejected);

        _ = await Wait(limiter);
        Assert.Equal(1, _jobs.GetSnapshot()["slow"].Rejected);
    }

    [Fact]
    public async Task Expiry_and_shutdown_are_refusals_with_a_reason()
    {
        using var limiter = Create(permits: 1, queue: 1);
        var held = limiter.AttemptAcquire();
        var expiring = Wait(limiter);
        _clock.Advance(TimeSpan.FromMinutes(1));
        Assert.Contains("MaxWait", Reason(await expiring));

        var waiting = Wait(limiter);
        var stopping = _jobs.StopAsync(new CancellationToken(canceled: true));
        Assert.Contains("stopped", Reason(await waiting));

        held.Dispose();
        await stopping;
        Assert.Contains("stop", Reason(await Wait(limiter)));
        Assert.False(limiter.AttemptAcquire().IsAcquired);
        Assert.False(limiter.AttemptAcquire(0).IsAcquired);
    }

    [Fact]
    public async Task Disposing_one_limiter_leaves_the_dispatcher_and_the_other_limiters_waiters()
    {
        var first = Create(permits: 1, queue: 2);
        using var second = _jobs.AsRateLimiter("slow");
        var held = first.AttemptAcquire();
        var dropped = Wait(first);
        var kept = Wait(second);

        first.Dispose();
        held.Dispose();

        using var lease = await kept;
        Assert.Equal((false, true), ((await dropped).IsAcquired, lease.IsAcquired));
    }

    [Fact]
    public void Idleness_runs_from_the_limiters_own_last_lease()
    {
        using var limiter = Create(permits: 2, queue: 1);
        using var bystander = _jobs.TryAcquire("slow");
        _clock.Advance(TimeSpan.FromSeconds(5));
        limiter.AttemptAcquire().Dispose();

        _clock.Advance(TimeSpan.FromSeconds(2));

        Assert.Equal(TimeSpan.FromSeconds(2), limiter.IdleDuration);
    }

    [Fact]
    public void A_partition_for_each_key_keeps_the_cap_for_each_key()
    {
        Create(permits: 3, queue: 1).Dispose();
        using var limiter = PartitionedRateLimiter.Create<string, string>(user => RateLimitPartition.Get(user, key => _jobs.ForKey(key).AsRateLimiter("fast")));

        using var first = limiter.AttemptAcquire("ann");
        using var second = limiter.AttemptAcquire("ann");
        using var other = limiter.AttemptAcquire("bob");

        Assert.Equal((true, false, true), (first.IsAcquired, second.IsAcquired, other.IsAcquired));
        Assert.False(limiter.AttemptAcquire("ann", 0).IsAcquired);
    }

    [Fact]
    public async Task Misuse_throws_even_while_workers_are_free()
    {
        using var limiter = Create(permits: 4, queue: 1);

        Assert.Contains("no class 'slw'", Assert.Throws<ArgumentException>(() => _jobs.AsRateLimiter("slw")).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => limiter.AttemptAcquire(2));
        await Assert.ThrowsAsync<InvalidOperationException>(() => _jobs.RunAsync("fast", async token => await limiter.AcquireAsync(1, token)));
    }

    protected override RateLimiter Create(int permits, int queue)
    {
        var options = new WaitwiseOptions { Workers = permits, Policy = PolicyKind.StrictPriority };
        options.AddClass("fast", TimeSpan.FromMilliseconds(10)).MaxWorkersPerKey = 1;
        options.Classes["slow"] = new() { TargetWait = TimeSpan.FromSeconds(1), Capacity = queue, MaxWait = TimeSpan.FromMinutes(1) };
        _jobs = JobDispatcher.Start(options, timeProvider: _clock);
        return _jobs.AsRateLimiter("slow");
    }

    private static string? Reason(RateLimitLease lease) => lease.TryGetMetadata(MetadataName.ReasonPhrase, out string? reason) ? reason : null;
}
