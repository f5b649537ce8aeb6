using System.Threading.RateLimiting;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.RateLimiting;

/// <summary>What callers of a <see cref="RateLimiter"/> rely on. The framework's own limiter passes it too, which shows that it is the contract.</summary>
public abstract class RateLimiterContract
{
    [Fact]
    public void An_attempt_takes_a_free_permit_and_fails_without_one()
    {
        using var limiter = Create(permits: 2, queue: 1);
        var first = limiter.AttemptAcquire();
        using var second = limiter.AttemptAcquire();

        using var refused = limiter.AttemptAcquire();
        first.Dispose();
        using var third = limiter.AttemptAcquire();

        Assert.Equal((true, true, false, true), (first.IsAcquired, second.IsAcquired, refused.IsAcquired, third.IsAcquired));
    }

    [Fact]
    public async Task Acquiring_completes_at_once_while_a_permit_is_free()
    {
        using var limiter = Create(permits: 1, queue: 1);

        var acquiring = limiter.AcquireAsync();

        Assert.True(acquiring.IsCompletedSuccessfully);
        using var lease = await acquiring;
        Assert.True(lease.IsAcquired);
        Assert.False(lease.TryGetMetadata(MetadataName.ReasonPhrase, out _));
    }

    [Fact]
    public async Task Waiters_are_served_oldest_first_and_an_attempt_passes_none()
    {
        using var limiter = Create(permits: 1, queue: 2);
        var held = limiter.AttemptAcquire();
        var first = Wait(limiter);
        var second = Wait(limiter);

        held.Dispose();

        Assert.False(limiter.AttemptAcquire().IsAcquired);
        var lease = await first;
        Assert.Equal((true, false), (lease.IsAcquired, second.IsCompleted));
        lease.Dispose();
        using var last = await second;
        Assert.True(last.IsAcquired);
    }

    [Fact]
    public async Task A_full_queue_refuses_at_once_and_says_why()
    {
        using var limiter = Create(permits: 1, queue: 1);
        var held = limiter.AttemptAcquire();
        var waiting = Wait(limiter);

        var acquiring = limiter.AcquireAsync();

        Assert.True(acquiring.IsCompletedSuccessfully);
        using var refused = await acquiring;
        Assert.False(refused.IsAcquired);
        Assert.True(refused.TryGetMetadata(MetadataName.ReasonPhrase, out string? reason));
        Assert.Equal([new(MetadataName.ReasonPhrase.Name, reason)], refused.GetAllMetadata());
        Assert.False(refused.TryGetMetadata(MetadataName.RetryAfter, out _));
        held.Dispose();
        (await waiting).Dispose();
    }

    [Fact]
    public void Disposing_a_lease_twice_frees_one_permit()
    {
        using var limiter = Create(permits: 1, queue: 1);
        var first = limiter.AttemptAcquire();
        first.Dispose();
        using var second = limiter.AttemptAcquire();

        first.Dispose();

        Assert.False(limiter.AttemptAcquire().IsAcquired);
        Assert.Null(limiter.IdleDuration);
    }

    [Fact]
    public async Task Asking_for_no_permits_tests_for_one_and_holds_none()
    {
        using var limiter = Create(permits: 1, queue: 1);
        using var probe = limiter.AttemptAcquire(0);
        using var awaitedProbe = await Wait(limiter, 0);
        var held = limiter.AttemptAcquire();
        var waiting = Wait(limiter, 0);

        Assert.Equal((true, true, true), (probe.IsAcquired, awaitedProbe.IsAcquired, held.IsAcquired));
        Assert.Equal((false, false), (limiter.AttemptAcquire(0).IsAcquired, waiting.IsCompleted));
        held.Dispose();

        Assert.True((await waiting).IsAcquired);
        Assert.Equal(1, limiter.GetStatistics()!.CurrentAvailablePermits);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(2)]
    public void A_count_that_can_never_be_granted_throws_at_once(int count)
    {
        using var limiter = Create(permits: 1, queue: 5);

        Assert.Equal("permitCount", Assert.Throws<ArgumentOutOfRangeException>(() => limiter.AttemptAcquire(count)).ParamName);
        Assert.Equal("permitCount", Assert.Throws<ArgumentOutOfRangeException>(() => { _ = limiter.AcquireAsync(count).AsTask(); }).ParamName);
    }

    [Fact]
    public async Task Cancelling_a_wait_throws_with_the_callers_token_and_frees_its_place()
    {
        using var limiter = Create(permits: 1, queue: 1);
        using var cancel = new CancellationTokenSource();
        var held = limiter.AttemptAcquire();
        var waiting = Wait(limiter, token: cancel.Token);

        await cancel.CancelAsync();

        Assert.Equal(cancel.Token, (await Assert.ThrowsAsync<TaskCanceledException>(() => waiting)).CancellationToken);
        var next = Wait(limiter);
        held.Dispose();
        using var lease = await next;
        Assert.True(lease.IsAcquired);
        Assert.Equal(0, limiter.GetStatistics()!.TotalFailedLeases);
    }

    [Fact]
    public async Task A_token_has_no_hold_on_a_granted_lease_and_a_cancelled_one_gets_none()
    {
        using var limiter = Create(permits: 2, queue: 1);
        using var cancel = new CancellationTokenSource();
        using var lease = await Wait(limiter, token: cancel.Token);

        await cancel.CancelAsync();

        await Assert.ThrowsAsync<TaskCanceledException>(() => Wait(limiter, token: cancel.Token));
        Assert.Equal(1, limiter.GetStatistics()!.CurrentAvailablePermits);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Disposing_refuses_the_waiters_and_makes_later_calls_throw(bool asynchronously)
    {
        var limiter = Create(permits: 1, queue: 1);
        var held = limiter.AttemptAcquire();
        var waiting = Wait(limiter);

        if (asynchronously)
        {
            await limiter.DisposeAsync();
        }
        else
        {
            limiter.Dispose();
        }

        Assert.False((await waiting).IsAcquired);
        held.Dispose();
        limiter.Dispose();
        Assert.Throws<ObjectDisposedException>(() => limiter.AttemptAcquire());
        Assert.Throws<ObjectDisposedException>(limiter.GetStatistics);
        await Assert.ThrowsAsync<ObjectDisposedException>(() => Wait(limiter));
    }

    [Fact]
    public async Task The_statistics_count_permits_waiters_grants_and_refusals()
    {
        using var limiter = Create(permits: 2, queue: 1);
        var first = limiter.AttemptAcquire();
        Assert.Equal((1, 0, 1, 0), Read(limiter));

        using var second = await Wait(limiter);
        var waiting = Wait(limiter);
        _ = limiter.AttemptAcquire();
        _ = await Wait(limiter);
        Assert.Equal((0, 1, 2, 2), Read(limiter));

        first.Dispose();
        (await waiting).Dispose();
        Assert.Equal((1, 0, 3, 2), Read(limiter));
    }

    [Fact]
    public async Task It_is_idle_only_while_nobody_holds_or_awaits_a_permit()
    {
        using var limiter = Create(permits: 1, queue: 1);
        Assert.NotNull(limiter.IdleDuration);

        var held = limiter.AttemptAcquire();
        var waiting = Wait(limiter);
        held.Dispose();
        Assert.Null(limiter.IdleDuration);

        (await waiting).Dispose();
        Assert.NotNull(limiter.IdleDuration);
    }

    protected static Task<RateLimitLease> Wait(RateLimiter limiter, int count = 1, CancellationToken token = default) =>
        limiter.AcquireAsync(count, token).AsTask().WaitAsync(Rig.Patience, CancellationToken.None);

    protected abstract RateLimiter Create(int permits, int queue);

    private static (long Available, long Queued, long Granted, long Refused) Read(RateLimiter limiter)
    {
        var now = limiter.GetStatistics()!;
        return (now.CurrentAvailablePermits, now.CurrentQueuedCount, now.TotalSuccessfulLeases, now.TotalFailedLeases);
    }
}

public sealed class ConcurrencyLimiterTests : RateLimiterContract
{
    protected override RateLimiter Create(int permits, int queue) => new ConcurrencyLimiter(new() { PermitLimit = permits, QueueLimit = queue });
}
