namespace Waitwise.Tests.Dispatching;

public class KeyAdmissionTests
{
    [Fact]
    public async Task A_full_key_leaves_room_for_the_others_and_its_callers_wait_in_order()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].CapacityPerKey = 1);
        var gate = await rig.HoldAsync();
        var ann = rig.Jobs.ForKey("ann");
        await ann.EnqueueAsync("fast", rig.Mark("ann 1"));

        Assert.False(ann.TryEnqueue("fast", 0, (_, _) => Task.CompletedTask));
        var line = Task.WhenAll(ann.RunAsync("fast", rig.Mark("ann 2")), ann.RunAsync("fast", rig.Mark("ann 3")));
        Assert.True(rig.Jobs.ForKey("bob").TryEnqueue("fast", rig, (rig, token) => rig.Mark("bob")(token)));
        Assert.Equal((2, 1), (rig["fast"].Waiting, rig["fast"].Rejected));
        await gate.OpenAsync();
        await line.WaitAsync(Rig.Patience);
        await rig.DrainAsync();

        Assert.Equal(["ann 1", "ann 2", "ann 3"], rig.Ran.Where(label => label != "bob"));
        Assert.Contains("bob", rig.Ran);
    }

    [Fact]
    public async Task A_key_at_its_cap_leaves_a_free_worker_to_other_keys_and_goes_on_when_its_job_ends()
    {
        await using var rig = await Rig.StartAsync(o => (o.Workers, o.Classes["fast"].MaxWorkersPerKey) = (3, 1));
        var ann = rig.Jobs.ForKey("ann");
        var lease = await ann.AcquireAsync("fast");
        var second = ann.RunAsync("fast", rig.Mark("ann"));

        Assert.Null(ann.TryAcquire("fast"));
        using var bobs = rig.Jobs.ForKey("bob").TryAcquire("fast");
        Assert.NotNull(bobs);
        await rig.Jobs.ForKey("cy").RunAsync("fast", rig.Mark("cy"));
        lease.Dispose();
        await second.WaitAsync(Rig.Patience);

        Assert.Equal(["cy", "ann"], rig.Ran);
    }

    [Fact]
    public async Task Jobs_that_expire_or_are_handed_back_come_with_their_keys()
    {
        await using var rig = new Rig(o => o.Classes["fast"].MaxWait = TimeSpan.FromSeconds(1));
        await rig.Jobs.ForKey("ann").EnqueueAsync("fast", rig.Mark(""));
        await rig.Jobs.ForKey("bob").EnqueueAsync("slow", rig.Mark(""));

        rig.Advance(1000);
        await rig.StopAsync();

        Assert.Equal(("ann", "bob"), (Assert.Single(rig.Failures).Key, Assert.Single(rig.HandedBack).Key));
    }

    [Fact]
    public async Task A_key_that_is_too_long_gets_an_error_that_does_not_repeat_it()
    {
        await using var rig = await Rig.StartAsync();
        string longest = new('x', JobDispatcherExtensions.MaxKeyLength);
        Task<string?> KeyOf(string key) => rig.Jobs.ForKey("other").ForKey(key).RunAsync("fast", _ => Task.FromResult(JobContext.Current!.Value.Key));

        var error = Assert.Throws<ArgumentException>(() => rig.Jobs.ForKey(longest + "x"));

        Assert.StartsWith("A key can have at most 256 characters, and this one has 257.", error.Message);
        Assert.DoesNotContain("xx", error.Message);
        Assert.Throws<ArgumentNullException>(() => rig.Jobs.ForKey(null!));
        Assert.Equal(longest, await KeyOf(longest));
        Assert.Null(await KeyOf(""));
    }
}
