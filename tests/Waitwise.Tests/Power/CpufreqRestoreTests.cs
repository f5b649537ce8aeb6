using Waitwise.Power;
using Waitwise.Power.Cpufreq;
using static Waitwise.Tests.Power.CpufreqFixture;

namespace Waitwise.Tests.Power;

public class CpufreqRestoreTests
{
    [Theory]
    [InlineData("acpi-cpufreq")]
    [InlineData("intel_pstate")]
    [InlineData("big.LITTLE")]
    public void A_stop_leaves_every_attribute_as_it_was_found(string layout)
    {
        using var machine = new CpufreqFixture(layout switch { "acpi-cpufreq" => FakeKernel.AcpiCpufreq(), "intel_pstate" => FakeKernel.IntelPstate(), _ => FakeKernel.BigLittle() });
        string[] found = machine.Kernel.Dump();
        var actuator = machine.Open();
        actuator.Apply(Slow);
        Assert.NotEqual(found, machine.Kernel.Dump());

        actuator.Dispose();

        Assert.Throws<PowerControlException>(() => actuator.Apply(Most));
        Assert.Equal(found, machine.Kernel.Dump());
        Assert.Empty(machine.Tree.ListSaved());
    }

    [Fact]
    public void A_speed_that_was_set_by_hand_comes_back()
    {
        using var machine = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        machine.Kernel[0, "scaling_governor"] = "userspace";
        machine.Kernel[0, "scaling_setspeed"] = "800000";

        machine.OpenIdle().Dispose();

        Assert.Equal(["policy0/scaling_setspeed=1200000", "policy0/scaling_setspeed=800000"], machine.Kernel.TakeWrites());
    }

    [Theory]
    [InlineData("95", "90")]
    [InlineData("15", "10")]
    public void The_tunables_of_a_governor_come_back_with_it(string up, string down)
    {
        using var machine = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        machine.Kernel[0, "scaling_governor"] = "conservative";
        machine.Kernel[0, "conservative/up_threshold"] = up;
        machine.Kernel[0, "conservative/down_threshold"] = down;
        string[] found = machine.Kernel.Dump();

        machine.Open().Dispose();

        Assert.Equal(found, machine.Kernel.Dump());
    }

    [Fact]
    public void A_policy_that_is_offline_at_the_stop_keeps_its_saved_settings_for_later()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        string[] found = machine.Kernel.Dump();
        var actuator = machine.Open();
        machine.Kernel[0, "affected_cpus"] = "";
        actuator.Dispose();
        Assert.Contains(203, machine.EventIds);
        Assert.Equal("schedutil", machine.Kernel[4, "scaling_governor"]);
        Assert.Contains("offline", Assert.Single(Leftover.RestoreAll(machine.Tree)).Failure.Message);

        machine.Kernel[0, "affected_cpus"] = "0 1 2 3";

        Assert.Equal([new Leftover(0, IsInUse: false, Failure: null)], Leftover.RestoreAll(machine.Tree));
        Assert.Equal(found, machine.Kernel.Dump());
    }

    [Fact]
    public void A_dispatcher_that_starts_as_another_stops_does_not_take_its_limits_for_the_machines_own()
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
        machine.Kernel.LimitLag = TimeSpan.FromMilliseconds(5);
        string[] found = machine.Kernel.Dump();
        var first = machine.Open();
        first.Apply(Slow);
        machine.Kernel.Time.Advance(TimeSpan.FromSeconds(1));
        first.Dispose();

        var second = machine.Open();
        Assert.Equal("3200000", machine.Kernel[0, "scaling_min_freq"]);
        second.Dispose();

        Assert.Equal(found, machine.Kernel.Dump());
    }

    [Theory]
    [InlineData("intel_pstate", "policy0/scaling_max_freq=3200000")]
    [InlineData("acpi-cpufreq", "policy0/scaling_governor=conservative")]
    [InlineData("acpi-cpufreq", "conservative/up_threshold=95")]
    public void A_process_that_survives_a_signal_takes_its_policies_again_even_if_they_were_only_half_restored(string layout, string rejected)
    {
        using var machine = new CpufreqFixture(layout == "intel_pstate" ? FakeKernel.IntelPstate() : FakeKernel.AcpiCpufreq());
        if (layout == "acpi-cpufreq")
        {
            machine.Kernel[0, "scaling_governor"] = "conservative";
            machine.Kernel[0, "conservative/up_threshold"] = "95";
            machine.Kernel[0, "conservative/down_threshold"] = "20";
        }

        string[] found = machine.Kernel.Dump();
        var actuator = machine.Open();
        actuator.Apply(Slow);
        string[] driven = machine.Kernel.Dump();
        machine.Kernel.Refuse = action => action == rejected ? FakeKernel.Error(Errno.InvalidArgument) : null;

        actuator.StepAside();
        Assert.Contains(203, machine.EventIds);
        machine.Kernel.Refuse = _ => null;
        machine.Kernel.Time.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(driven, machine.Kernel.Dump());
        actuator.Dispose();
        Assert.Equal(found, machine.Kernel.Dump());
    }

    [Fact]
    public void A_policy_that_comes_back_online_at_another_speed_is_set_again_though_the_level_is_as_it_was()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        var actuator = machine.Open();
        machine.Kernel[0, "affected_cpus"] = "";
        actuator.Apply(Slow);
        actuator.Apply(Full);

        machine.Kernel[0, "scaling_setspeed"] = "408000";
        machine.Kernel[0, "affected_cpus"] = "0";
        machine.Kernel.Time.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal("1800000", machine.Kernel[0, "scaling_setspeed"]);
    }
}
