using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Testing;
using Microsoft.Extensions.Options;
using Waitwise.Policies;
using Waitwise.Power;

namespace Waitwise.Tests.Power;

/// <summary>The actuator and the meter inside a real host, with levels of 10 and 30 W and 2 W at idle.</summary>
public sealed class HostedPowerTests : IDisposable
{
    private const string Package = "intel-rapl:0";

    private readonly FakeKernel _kernel = FakeKernel.AcpiCpufreq();
    private readonly ToldPolicy _policy = new();
    private readonly Dictionary<string, string> _keys;
    private IHost? _host;

    public HostedPowerTests() => _keys = new()
    {
        ["Classes:work:TargetWait"] = "1h",
        ["Power:Levels:slow:Speed"] = "0.6",
        ["Power:Levels:slow:Watts"] = "10",
        ["Power:Levels:slow:Megahertz"] = "800",
        ["Power:Levels:fast:Speed"] = "1",
        ["Power:Levels:fast:Watts"] = "30",
        ["Power:Levels:fast:Megahertz"] = "2400",
        ["Power:IdleWatts"] = "2",
        ["Power:Cpufreq:Policies"] = "0",
        ["Power:Cpufreq:StateDirectory"] = _kernel.StateDirectory,
        ["Power:SysfsRoot"] = _kernel.Root,
    };

    private IJobDispatcher Jobs => _host.Services.GetRequiredService<IJobDispatcher>();

    private IReadOnlyList<FakeLogRecord> Log => _host.Services.GetFakeLogCollector().GetSnapshot();

    [Fact]
    public async Task The_frequency_is_in_force_before_the_job_starts()
    {
        await StartAsync();

        Assert.Equal(("slow", "800000"), await RunAtAsync(0));
        Assert.Equal(("fast", "2400000"), await RunAtAsync(1));
    }

    [Fact]
    public async Task An_idle_host_drops_to_the_slowest_level_and_the_next_job_gets_its_own_again()
    {
        await StartAsync();
        Assert.Equal("800000", _kernel[0, "scaling_setspeed"]);
        for (int round = 0; round < 2; round++)
        {
            Assert.Equal(("fast", "2400000"), await RunAtAsync(1, seconds: 30));
            Pass(milliseconds: 200);
            Assert.Equal("800000", _kernel[0, "scaling_setspeed"]);
        }
    }

    [Theory]
    [InlineData("0s", 50)]
    [InlineData("5s", 4000)]
    public async Task A_brief_gap_between_jobs_costs_no_write(string dwell, int gap)
    {
        _keys["Power:MinDwell"] = dwell;
        await StartAsync();
        await RunAtAsync(1, seconds: 0.01);
        _kernel.TakeEvents();
        for (int job = 0; job < 10; job++)
        {
            Pass(gap);
            await RunAtAsync(1, seconds: 0.01);
        }

        Assert.Empty(_kernel.TakeWrites());
    }

    [Fact]
    public async Task A_job_that_cannot_wake_the_machine_is_told_and_charged_the_slowest_level()
    {
        await StartAsync();
        await RunAtAsync(1, seconds: 1);
        Pass(milliseconds: 200);
        _kernel.Refuse = action => action.Contains('=') ? FakeKernel.Error(Errno.InvalidArgument) : null;
        double before = Jobs.GetSnapshot().EnergyJoules;

        Assert.Equal(("slow", "800000"), await RunAtAsync(1, seconds: 5));
        Assert.Equal(5 * 10, Jobs.GetSnapshot().EnergyJoules - before, 0.01);
    }

    [Fact]
    public async Task A_meter_that_comes_and_goes_splits_the_energy_into_two_totals_that_never_fall()
    {
        _keys["Power:IdleWatts"] = "0.1";
        _kernel.AddZone(Package, "package-0");
        await StartAsync();
        var last = Jobs.GetSnapshot();
        for (long second = 1; second <= 100; second++)
        {
            // Failing at every tenth reading loses two seconds: the one before it and the one after.
            _kernel.Refuse = _ => second % 10 == 5 ? new UnauthorizedAccessException() : null;
            _kernel.SetEnergy(Package, second * 33_333_333);
            _kernel.Time.Advance(TimeSpan.FromSeconds(1));
            var next = Jobs.GetSnapshot();
            Assert.True(next.MeasuredJoules >= last.MeasuredJoules && next.ModelledJoules >= last.ModelledJoules, $"A total fell at {second} s.");
            last = next;
        }

        Assert.Equal(80 * 33.333333, last.MeasuredJoules, 1e-6);
        Assert.Equal(20 * 0.1, last.ModelledJoules, 1e-6);
        Assert.Equal(last.MeasuredJoules + last.ModelledJoules, last.EnergyJoules);
    }

    [Fact]
    public async Task After_a_failed_write_jobs_run_and_are_charged_at_the_level_in_force()
    {
        await StartAsync();
        await RunAtAsync(0);
        _kernel.Refuse = action => action.Contains('=') ? FakeKernel.Error(Errno.InvalidArgument) : null;
        double before = Jobs.GetSnapshot().EnergyJoules;

        Assert.Equal(("slow", "800000"), await RunAtAsync(1, seconds: 5));
        Assert.Equal(5 * 10, Jobs.GetSnapshot().EnergyJoules - before, 0.01);
        Assert.Equal("actuator", Assert.Single(Jobs.GetSnapshot().Faults).Component);

        _kernel.Refuse = _ => null;
        Assert.Equal(("fast", "2400000"), await RunAtAsync(1));
    }

    [Fact]
    public async Task Settings_come_back_only_after_the_queue_has_drained()
    {
        await StartAsync();
        var release = new TaskCompletionSource();
        var first = Jobs.RunAsync("work", _ => release.Task);
        var second = RunAtAsync(0);
        var stopping = _host.StopAsync();
        release.SetResult();
        await Task.WhenAll(first, stopping);

        Assert.Equal(("slow", "800000"), await second);
        Assert.Equal("ondemand", _kernel[0, "scaling_governor"]);
    }

    [Fact]
    public async Task A_host_that_is_disposed_without_a_stop_restores_too()
    {
        await StartAsync();
        Assert.Equal("userspace", _kernel[0, "scaling_governor"]);

        _host.Dispose();

        Assert.Equal("ondemand", _kernel[0, "scaling_governor"]);
    }

    [Fact]
    public async Task The_machine_is_neither_driven_nor_measured_unless_asked()
    {
        _keys.Remove("Power:Cpufreq:Policies");
        _kernel.AddZone(Package, "package-0");
        await StartAsync();

        Assert.Equal(("slow", "<unsupported>"), await RunAtAsync(0));
        Assert.False(Jobs.GetSnapshot().IsEnergyMeasured);
    }

    [Fact]
    public async Task Without_rapl_energy_is_modelled_and_labelled_so()
    {
        _keys["Power:UseRapl"] = "true";
        await StartAsync();
        _kernel.Time.Advance(TimeSpan.FromSeconds(3));

        Assert.Equal((6, false), Energy());
        Assert.Contains("There is no RAPL counter", Assert.Single(Log, record => record is { Id.Id: 211, Level: LogLevel.Warning }).Message);
    }

    [Fact]
    public async Task An_idle_dispatcher_reads_rapl_often_enough_to_see_every_wrap()
    {
        _kernel.AddZone(Package, "package-0");
        await StartAsync();
        for (long second = 1; second <= 150; second++)
        {
            _kernel.SetEnergy(Package, second * 4_000_000_000 % FakeKernel.RaplRange);
            _kernel.Time.Advance(TimeSpan.FromSeconds(1));
        }

        Assert.Equal((600_000, true), Energy());
    }

    [Fact]
    public async Task The_total_never_falls_when_the_model_overestimates_and_the_model_covers_a_failing_meter()
    {
        _kernel.AddZone(Package, "package-0");
        await StartAsync();
        _kernel.SetEnergy(Package, 500_000);
        _kernel.Time.Advance(TimeSpan.FromSeconds(0.75));
        Assert.Equal((0, true), Energy());
        _kernel.Time.Advance(TimeSpan.FromSeconds(0.25));
        Assert.Equal((0.5, true), Energy());

        _kernel.Refuse = _ => new UnauthorizedAccessException();
        _kernel.Time.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal((2.5, false), Energy());
        Assert.Equal("energy meter", Assert.Single(Jobs.GetSnapshot().Faults).Component);

        // What the counter gained meanwhile has been modelled already, and must not count twice.
        _kernel.Refuse = _ => null;
        foreach (long microjoules in new[] { 90_000_000, 97_000_000 })
        {
            _kernel.SetEnergy(Package, microjoules);
            _kernel.Time.Advance(TimeSpan.FromSeconds(1));
        }

        Assert.Equal((2.5 + 2 + 7, true), Energy());
    }

    [Theory]
    [InlineData(5, "fast")]
    [InlineData(60, "slow")]
    public async Task The_budget_follows_the_meter_and_not_the_table(int realWatts, string level)
    {
        _keys["Policy"] = "PwDelayFair";
        _keys["Power:BudgetWatts"] = "40";
        _keys["Classes:work:ArrivalRate"] = "0.5";
        _keys["Classes:work:MeanSize"] = "1s";
        _keys["Classes:work:SizeCv"] = "1";
        _keys["Classes:work:PenaltyWeight"] = "1";
        await StartAsync(services => services.AddSingleton<IEnergyMeter>(new SteadyMeter(_kernel.Time, realWatts)), isTold: false);
        for (int job = 0; job < 20; job++)
        {
            // The second job waits, which gives the policy a reason to want speed.
            var release = new TaskCompletionSource();
            var jobs = Task.WhenAll(Jobs.RunAsync("work", _ => release.Task), RunAtAsync(0, seconds: 1), RunAtAsync(0, seconds: 1));
            release.SetResult();
            await jobs;
            await EndOfFrameAsync();
        }

        Assert.Equal(level, (await RunAtAsync(0)).Level);
    }

    [Theory]
    [InlineData("Power:Cpufreq:Policies", "big", "Power:Cpufreq:Policies is 'big'; it must be policy numbers")]
    [InlineData("Power:Cpufreq:Policy", "0", "did you mean Policies?")]
    [InlineData("Power:Cpufreq:StateDirectory", "state", "it must be an absolute path")]
    [InlineData("Power:Levels:slow:Megahertz", "", "Megahertz is missing; give it for every level or for none")]
    [InlineData("Power:Levels:slow:Megahertz", "800000", "Megahertz is 800000; it must be from 1 to 100000")]
    public async Task A_wrong_key_is_named(string key, string value, string message)
    {
        _keys[key] = value;

        Assert.Contains(message, (await Assert.ThrowsAsync<OptionsValidationException>(() => StartAsync())).Message.Replace('"', '\''));
    }

    [Fact]
    public async Task A_second_actuator_is_refused()
    {
        var start = StartAsync(services => new WaitwiseBuilder(services, name: null).AddActuator(_ => { }));

        Assert.Contains("a dispatcher has one actuator", (await Assert.ThrowsAsync<PowerControlException>(() => start)).Message);
    }

    public void Dispose()
    {
        _host?.Dispose();
        _kernel.Dispose();
    }

    private Task StartAsync(Action<IServiceCollection>? add = null, bool isTold = true)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<TimeProvider>(_kernel.Time).AddSingleton<Sysfs>(_kernel).AddFakeLogging()
            .AddWaitwise(new ConfigurationBuilder().AddInMemoryCollection(_keys).Build())
            .Configure(options => options.CustomPolicy = isTold ? () => _policy : null);
        add?.Invoke(builder.Services);
        _host = builder.Build();
        return _host.StartAsync();
    }

    private Task<(string Level, string Khz)> RunAtAsync(int level, double seconds = 0)
    {
        _policy.Level = level;
        return Jobs.RunAsync("work", _ =>
        {
            _kernel.Time.Advance(TimeSpan.FromSeconds(seconds));
            return Task.FromResult((JobContext.Current.Value.Level.Name, _kernel[0, "scaling_setspeed"]));
        });
    }

    // In small steps, so that each timer sees the time at which it was due.
    private void Pass(int milliseconds)
    {
        for (int passed = 0; passed < milliseconds; passed += 10)
        {
            _kernel.Time.Advance(TimeSpan.FromMilliseconds(10));
        }
    }

    // A job's task completes before its worker asks for the next one, and only that ends the frame.
    private async Task EndOfFrameAsync()
    {
        var engine = _host.Services.GetRequiredService<Waitwise.Dispatching.LiveDispatcher>().Engine;
        while (engine.WithScheduler(scheduler => scheduler.State.FrameClasses != 0))
        {
            await Task.Yield();
        }
    }

    private (double Joules, bool IsMeasured) Energy() => (Math.Round(Jobs.GetSnapshot().EnergyJoules, 6), Jobs.GetSnapshot().IsEnergyMeasured);

    private sealed class ToldPolicy : ISchedulingPolicy
    {
        public int Level { get; set; }

        public void StartFrame(QueueState state, FramePlan plan) => (plan.Level, plan.ValidFor) = (Level, 0);
    }

    private sealed class SteadyMeter(TimeProvider time, double watts) : IEnergyMeter
    {
        private readonly long _start = time.GetTimestamp();

        public double ReadJoules() => watts * time.GetElapsedTime(_start).TotalSeconds;
    }
}
