using System.Collections.Concurrent;
using System.Diagnostics;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

// A listener hears every dispatcher in the process, and would put other tests' jobs on the traced path.
[CollectionDefinition(DisableParallelization = true)]
[Collection(typeof(SpanTests))]
public sealed class SpanTests : IDisposable
{
    private readonly ConcurrentQueue<Activity> _spans = new();
    private readonly ActivityListener _listener;

    public SpanTests()
    {
        _listener = new ActivityListener
        {
            ShouldListenTo = source => source.Name == "Waitwise",
            Sample = (ref _) => ActivitySamplingResult.AllDataAndRecorded,
            ActivityStopped = _spans.Enqueue,
        };
        ActivitySource.AddActivityListener(_listener);
    }

    public void Dispose() => _listener.Dispose();

    [Fact]
    public async Task An_awaited_job_is_a_child_of_its_caller()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync();
        using var caller = new Activity("caller").Start();
        var inside = rig.Jobs.RunAsync("fast", _ => ValueTask.FromResult(Activity.Current));
        rig.Advance(40);
        await gate.OpenAsync();

        Assert.Same(await inside, Assert.Single(Spans("fast")));
        var span = await inside;
        Assert.Equal(("job fast", caller.TraceId, caller.SpanId), (span.DisplayName, span.TraceId, span.ParentSpanId));
        Assert.Equal(0.04, (double)span.GetTagItem("waitwise.job.wait"), 9);
        Assert.Equal("completed", span.GetTagItem("waitwise.outcome"));
        Assert.Empty(span.Links);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_lease_is_a_child_of_its_holder_and_is_current_only_once_entered(bool hadToWait)
    {
        await using var rig = await Rig.StartAsync();
        var before = hadToWait ? await rig.Jobs.AcquireAsync("slow") : null;
        using var holder = new Activity("holder").Start();
        var acquiring = rig.Jobs.AcquireAsync("fast").AsTask();
        before?.Dispose();
        var lease = await acquiring;

        Assert.Same(holder, Activity.Current);
        lease.Enter();
        var inside = Activity.Current;
        lease.Fail(new IOException());

        Assert.Same(holder, Activity.Current);
        Assert.Same(inside, Assert.Single(Spans("fast")));
        Assert.Equal((holder.SpanId, ActivityStatusCode.Error), (inside!.ParentSpanId, inside.Status));
    }

    [Fact]
    public async Task Jobs_that_submit_their_successors_link_instead_of_growing_one_trace()
    {
        // Workers started under a span must not inherit it either.
        using var caller = new Activity("caller").Start();
        await using var rig = await Rig.StartAsync();
        ValueTask Relay(int left, CancellationToken token)
        {
            Assert.True(left == 0 || rig.Jobs.TryEnqueue("fast", left - 1, Relay));
            return default;
        }

        rig.Jobs.TryEnqueue("fast", 2, Relay);
        await rig.DrainAsync();

        Activity[] chain = [caller, .. Spans("fast")];
        Assert.Equal(4, chain.DistinctBy(span => span.TraceId).Count());
        Assert.Equal(chain[..^1].Select(span => span.SpanId), chain[1..].Select(span => Assert.Single(span.Links).Context.SpanId));
    }

    [Fact]
    public async Task A_caller_whose_span_has_ended_is_linked_and_is_no_parent()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync();
        var caller = new Activity("caller").Start();
        var job = rig.Run("fast");
        caller.Stop();
        await gate.OpenAsync();
        await job;

        var span = Assert.Single(Spans("fast"));
        Assert.NotEqual(caller.TraceId, span.TraceId);
        Assert.Equal(caller.SpanId, Assert.Single(span.Links).Context.SpanId);
    }

    [Fact]
    public async Task A_failed_job_marks_its_span_with_the_exception()
    {
        await using var rig = await Rig.StartAsync();
        await Assert.ThrowsAsync<FormatException>(() => rig.Jobs.RunAsync("fast", ValueTask (_) => throw new FormatException("bad input")));

        var span = Assert.Single(Spans("fast"));
        Assert.Equal((ActivityStatusCode.Error, "bad input"), (span.Status, span.StatusDescription));
        Assert.Equal("System.FormatException", span.GetTagItem("error.type"));
        Assert.Equal("exception", Assert.Single(span.Events).Name);
    }

    [Fact]
    public async Task Jobs_that_expire_get_spans_tied_to_their_submitter_and_not_to_a_bystander()
    {
        await using var rig = await Rig.StartAsync(options => options.Classes["fast"].MaxWait = TimeSpan.FromSeconds(1));
        await rig.HoldAsync();
        var caller = new Activity("caller").Start();
        rig.Try("fast");
        var awaited = rig.Run("fast");
        Activity.Current = null;
        using var bystander = new Activity("bystander").Start();

        rig.Advance(1000);
        await Assert.ThrowsAsync<JobExpiredException>(() => awaited);

        var spans = Spans("fast");
        Assert.Equal(["expired", "expired"], spans.Select(span => span.GetTagItem("waitwise.outcome")));
        Assert.Equal((default, caller.SpanId), (spans[0].ParentSpanId, Assert.Single(spans[0].Links).Context.SpanId));
        Assert.Equal(caller.SpanId, spans[1].ParentSpanId);
        Assert.Same(bystander, Activity.Current);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_listener_that_throws_costs_no_job_its_result(bool atStart)
    {
        await using var rig = await Rig.StartAsync();
        _listener.ActivityStarted = atStart ? _ => throw new FormatException() : null;
        _listener.ActivityStopped = atStart ? null : _ => throw new FormatException();

        Assert.Equal(7, await rig.Jobs.RunAsync("fast", _ => ValueTask.FromResult(7)).WaitAsync(Rig.Patience));
        Assert.IsType<FormatException>(Assert.Single(rig.Jobs.GetSnapshot().Faults).LastException);
    }

    private Activity[] Spans(string className) => [.. _spans.Where(span => className.Equals(span.GetTagItem("waitwise.class")))];
}
