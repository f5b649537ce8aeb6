using Waitwise.Power.Cpufreq;
using static Waitwise.Tests.Power.CpufreqFixture;

namespace Waitwise.Tests.Power;

/// <summary>The ways in which real drivers differ: idling, boost, turbo, and speeds that are only hints.</summary>
public class CpufreqDriverTests
{
    [Fact]
    public void An_idle_policy_keeps_its_own_minimum_under_the_slowest_level()
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
        var actuator = machine.OpenIdle("0");
        Assert.Equal(["policy0/scaling_max_freq=1600000"], machine.Kernel.TakeWrites());

        actuator.Apply(Full);
        Assert.Equal(["policy0/scaling_max_freq=3200000", "policy0/scaling_min_freq=3200000"], machine.Kernel.TakeWrites());

        actuator.Idle();
        Assert.Equal(["policy0/scaling_min_freq=400000", "policy0/scaling_max_freq=1600000"], machine.Kernel.TakeWrites());

        actuator.Apply(Slow);
        Assert.Equal(["policy0/scaling_min_freq=1600000"], machine.Kernel.TakeWrites());
    }

    [Theory]
    [InlineData("intel_cpufreq")]
    [InlineData("amd-pstate")]
    [InlineData("cppc_cpufreq")]
    public void Where_a_speed_is_only_a_hint_the_level_is_a_ceiling_too(string driver)
    {
        using var machine = new CpufreqFixture(FakeKernel.Passive(driver));
        string[] found = machine.Kernel.Dump();
        var actuator = machine.Open();
        machine.Kernel.TakeEvents();

        actuator.Apply(Slow);
        Assert.Equal(["policy0/scaling_setspeed=1600000", "policy0/scaling_max_freq=1600000"], machine.Kernel.TakeWrites());
        actuator.Apply(Most);
        Assert.Equal(["policy0/scaling_max_freq=2400000", "policy0/scaling_setspeed=2400000"], machine.Kernel.TakeWrites());

        actuator.Dispose();
        Assert.Equal(found, machine.Kernel.Dump());
    }

    [Fact]
    public void A_ceiling_that_a_killed_process_left_is_lifted_with_its_governor()
    {
        using var machine = new CpufreqFixture(FakeKernel.Passive("intel_cpufreq"));
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");
        string[] found = machine.Kernel.Dump();
        Directory.CreateDirectory(machine.Kernel.StateDirectory);
        new DrivenPolicy(new CpuPolicy(machine.Tree[0])).Set(800_000);

        Assert.Equal(2, SavedSettings.Load(machine.Tree[0]).Version);
        Assert.Null(Assert.Single(Leftover.RestoreAll(machine.Tree)).Failure);
        Assert.Equal(found, machine.Kernel.Dump());
    }

    [Theory]
    [InlineData("1", null, "3000000")]
    [InlineData(null, null, "3000000")]
    [InlineData("0", null, "2400000")]
    [InlineData("1", "0", "2400000")]
    public void The_top_level_reaches_the_boost_steps_while_boost_is_on(string? machineBoost, string? policyBoost, string top)
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        machine.Kernel[4, "scaling_boost_frequencies"] = "3000000 2700000 ";
        machine.Kernel[4, "scaling_max_freq"] = "3000000";
        if (machineBoost is not null)
        {
            machine.Kernel.SetCpuAttribute("cpufreq/boost", machineBoost);
        }

        if (policyBoost is not null)
        {
            machine.Kernel[4, "boost"] = policyBoost;
        }

        machine.Open("4");

        Assert.Equal(top, machine.Kernel[4, "scaling_setspeed"]);
    }

    [Theory]
    [InlineData("1", "1900000", "3200000", "1900000", "3200000")]
    [InlineData("1", null, "3200000", "1900000", "3200000")]
    [InlineData("1", "1900000", "1900000", "1900000", "2147483647")]
    [InlineData("1", "1900000", "3200000", "1500000", "1500000")]
    [InlineData("0", "1900000", "3200000", "1900000", "1900000")]
    public void A_cap_that_only_shows_because_turbo_is_off_is_not_written_back(string noTurbo, string? nominal, string hardware, string shown, string restored)
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
        machine.Kernel.SetCpuAttribute("intel_pstate/no_turbo", noTurbo);
        machine.Kernel[0, "cpuinfo_max_freq"] = hardware;
        machine.Kernel[0, "scaling_max_freq"] = shown;
        if (nominal is not null)
        {
            machine.Kernel[0, "base_frequency"] = nominal;
        }

        machine.Open("0").Dispose();

        Assert.Equal(restored, machine.Kernel[0, "scaling_max_freq"]);
    }

    [Fact]
    public void Nor_is_the_cap_of_amd_pstate_without_boost()
    {
        using var machine = new CpufreqFixture(FakeKernel.Passive("amd-pstate"));
        machine.Kernel[0, "boost"] = "0";
        machine.Kernel[0, "amd_pstate_max_freq"] = "4700000";

        machine.Open().Dispose();

        Assert.Equal("4700000", machine.Kernel[0, "scaling_max_freq"]);
    }

    [Theory]
    [InlineData("1", true)]
    [InlineData("0", false)]
    public void Autonomous_firmware_gets_a_warning(string autoSelect, bool warns)
    {
        using var machine = new CpufreqFixture(FakeKernel.Passive("cppc_cpufreq"));
        machine.Kernel[0, "auto_select"] = autoSelect;

        machine.Open();

        Assert.Equal(warns, machine.EventIds.Contains(206));
    }
}
