namespace Waitwise.Tests.Dispatching;

public class ContextTests
{
    private readonly AsyncLocal<string?> _user = new();

    [Fact]
    public async Task An_awaited_job_sees_its_callers_values_and_cannot_change_them()
    {
        await using var rig = await Rig.StartAsync();
        _user.Value = "caller";

        string? seen = await rig.Jobs.RunAsync("fast", _ =>
        {
            string? value = _user.Value;
            _user.Value = "job";
            return ValueTask.FromResult(value);
        });

        Assert.Equal(("caller", "caller"), (seen, _user.Value));
    }

    [Fact]
    public async Task Unawaited_jobs_start_clean_whatever_the_host_the_caller_or_the_previous_job_set()
    {
        _user.Value = "host and caller";
        await using var rig = new Rig();
        List<(string?, SynchronizationContext?, bool)> seen = [];
        ValueTask Litter(CancellationToken token)
        {
            seen.Add((_user.Value, SynchronizationContext.Current, ExecutionContext.IsFlowSuppressed()));
            _user.Value = "job";
            SynchronizationContext.SetSynchronizationContext(new());
            _ = ExecutionContext.SuppressFlow();
            return default;
        }

        _ = rig.Run("fast");
        for (int i = 0; i < 3; i++)
        {
            await rig.Jobs.EnqueueAsync("fast", Litter);
            rig.Jobs.TryEnqueue("fast", 0, (_, token) => Litter(token));
        }

        await rig.Host.StartAsync();
        await rig.DrainAsync();

        Assert.Equal(Enumerable.Repeat<(string?, SynchronizationContext?, bool)>((null, null, false), 6), seen);
    }
}
