using Waitwise.Policies;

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

    [Fact]
    public async Task A_finished_jobs_values_reach_neither_the_policy_nor_the_actuator()
    {
        List<string?> seen = [];
        void Alternate(QueueState state, FramePlan plan)
        {
            seen.Add(_user.Value);
            (plan.Level, plan.ValidFor) = (1 - state.Level, 0);
        }

        await using var rig = new Rig(
            options =>
            {
                options.Power.Levels.Add(new("slow", 1, 1));
                options.Power.Levels.Add(new("fast", 2, 8));
                options.CustomPolicy = () => new ScriptedPolicy(Alternate);
            },
            builder => builder.AddActuator(_ => seen.Add(_user.Value)));
        for (int i = 0; i < 3; i++)
        {
            rig.Jobs.TryEnqueue("fast", 0, (_, _) =>
            {
                _user.Value = "job";
                return ValueTask.CompletedTask;
            });
        }

        var last = rig.DrainAsync();
        await rig.Host.StartAsync();
        await last;

        Assert.Equal(new string?[8], seen);
    }
}
