namespace Waitwise.Tests.Dispatching;

public class AdmissionTests
{
    [Fact]
    public async Task A_class_holds_ten_thousand_jobs_by_default_and_a_full_one_blocks_no_other()
    {
        await using var rig = new Rig();

        Assert.Equal(10_000, Enumerable.Range(0, 10_005).Count(_ => rig.Try("fast")));
        var blocked = rig.Jobs.EnqueueAsync("fast", rig.Mark(""));

        Assert.False(blocked.IsCompleted);
        Assert.True(rig.Try("slow"));
        Assert.Equal((10_000, 5), (rig["fast"].Accepted, rig["fast"].Rejected));
    }

    [Theory]
    [InlineData(1, 200)]
    [InlineData(70, 200)]
    [InlineData(10, 20)]
    [InlineData(10, 5)]
    public async Task Leases_and_jobs_fill_a_class_to_exactly_its_capacity(int leases, int reloadedCapacity)
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 200);
        await rig.HoldAsync();
        for (int i = 0; i < leases; i++)
        {
            _ = rig.Jobs.AcquireAsync("fast").AsTask();
        }

        if (reloadedCapacity != 200)
        {
            rig.Reload(("Classes:fast:Capacity", $"{reloadedCapacity}"));
        }

        int room = Math.Max(0, reloadedCapacity - leases);
        Assert.Equal(room, Enumerable.Range(0, 300).TakeWhile(_ => rig.Try("fast")).Count());
        Assert.Null(await rig.Jobs.TryAcquireAsync("fast"));
        Assert.Equal((leases + room, 2), (rig["fast"].Waiting, rig["fast"].Rejected));
    }

    [Fact]
    public async Task CheckRoom_is_true_until_a_class_with_a_waiting_lease_is_full()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 200);
        await rig.HoldAsync();
        _ = rig.Jobs.AcquireAsync("fast").AsTask();

        Assert.Equal(199, Enumerable.Range(0, 300).TakeWhile(_ => rig.Jobs.CheckRoom("fast") && rig.Try("fast")).Count());
    }

    [Fact]
    public async Task Leases_and_jobs_of_a_class_start_in_the_order_they_came()
    {
        await using var rig = await Rig.StartAsync();
        async Task LeaseAsync(string label)
        {
            using var lease = await rig.Jobs.AcquireAsync("fast");
            rig.Ran.Enqueue(label);
        }

        var gate = await rig.HoldAsync();
        var first = LeaseAsync("1");
        rig.Try("fast", "2");
        var third = LeaseAsync("3");

        await Task.WhenAll(gate.OpenAsync(), first, third, rig.DrainAsync());

        Assert.Equal(["1", "2", "3"], rig.Ran);
    }

    [Fact]
    public async Task A_burst_that_follows_a_long_line_for_room_is_kept_whole()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 1);
        var gate = await rig.HoldAsync();
        var line = Task.WhenAll(Enumerable.Range(0, 1100).Select(_ => rig.Run("fast")));
        await gate.OpenAsync();
        await line;

        gate = await rig.HoldAsync();
        Assert.All(Enumerable.Range(0, 2500), _ => Assert.True(rig.Try("slow")));
        await gate.OpenAsync();
        await rig.DrainAsync();

        Assert.Equal(1100 + 2500, rig.Ran.Count);
    }

    [Fact]
    public async Task Callers_get_room_first_come_first_served_and_TryEnqueue_cannot_jump_the_line()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 1);
        var gate = await rig.HoldAsync();
        bool? jumped = null;
        await rig.Jobs.EnqueueAsync("fast", _ =>
        {
            jumped = rig.Try("fast", "jumper");
            return ValueTask.CompletedTask;
        });

        var line = Enumerable.Range(0, 6).Select(i => i % 2 == 0 ? rig.Run("fast", $"{i}") : rig.Jobs.EnqueueAsync("fast", rig.Mark($"{i}")).AsTask()).ToArray();
        Assert.DoesNotContain(line, task => task.IsCompleted);
        await gate.OpenAsync();
        await Task.WhenAll(line).WaitAsync(Rig.Patience);
        await rig.DrainAsync();

        Assert.Equal(["0", "1", "2", "3", "4", "5"], rig.Ran);
        Assert.False(jumped);
    }

    [Fact]
    public async Task A_token_gives_up_the_wait_for_room_but_has_no_hold_on_an_enqueued_job()
    {
        await using var rig = new Rig(o => o.Classes["fast"].Capacity = 1);
        using var source = new CancellationTokenSource();
        await rig.Jobs.EnqueueAsync("fast", rig.Mark("accepted"), source.Token);
        var gaveUp = rig.Jobs.EnqueueAsync("fast", rig.Mark("gave up"), source.Token).AsTask();
        var patient = rig.Run("fast", "patient");

        await source.CancelAsync();
        Assert.True(gaveUp.IsCanceled);
        await rig.Host.StartAsync();
        await patient;

        Assert.Equal(["accepted", "patient"], rig.Ran);
        Assert.Equal((2, 0), (rig["fast"].Accepted, rig["fast"].Cancelled));
    }

    [Fact]
    public async Task An_unknown_class_gets_an_error_that_lists_the_known_ones()
    {
        await using var rig = new Rig();

        var error = Assert.Throws<ArgumentException>(() => rig.Try("fsat\u001b[2J"));

        Assert.StartsWith(@"There is no class 'fsat\u001b[2J'. The classes are 'fast', 'slow', 'spare'.", error.Message);
        await Assert.ThrowsAsync<ArgumentException>(() => rig.Run("none"));
        await Assert.ThrowsAsync<ArgumentException>(async () => await rig.Jobs.EnqueueAsync("none", rig.Mark("")));
    }

    [Fact]
    public async Task Work_submitted_before_the_start_is_kept_and_work_after_the_stop_is_refused()
    {
        await using var rig = new Rig();
        var early = rig.Run("fast", "early");
        Assert.Equal((DispatcherState.NotStarted, 1), (rig.Jobs.GetSnapshot().State, rig["fast"].Waiting));

        await rig.Host.StartAsync();
        await early;
        await rig.Host.StopAsync();

        Assert.False(rig.Try("fast"));
        Assert.False(rig.Try("fast"));
        await Assert.ThrowsAsync<DispatcherStoppedException>(() => rig.Run("fast"));
        await Assert.ThrowsAsync<DispatcherStoppedException>(async () => await rig.Jobs.EnqueueAsync("fast", rig.Mark("")));
        Assert.Equal(["early"], rig.Ran);
        Assert.Equal(4, rig["fast"].Rejected);
        Assert.Single(rig.Logs, log => log.Message.Contains("refused because the dispatcher has stopped"));
    }
}
