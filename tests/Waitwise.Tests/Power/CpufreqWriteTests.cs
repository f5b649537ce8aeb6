using CsCheck;
using Waitwise.Power;
using Waitwise.Power.Cpufreq;
using static Waitwise.Tests.Power.CpufreqFixture;

namespace Waitwise.Tests.Power;

public class CpufreqWriteTests
{
    [Fact]
    public void Acpi_cpufreq_gets_the_userspace_governor_and_then_only_speeds()
    {
        using var machine = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        var actuator = machine.OpenIdle();
        actuator.Apply(Full);
        actuator.Apply(Most);
        actuator.Dispose();

        Assert.Equal(
            ["policy0/scaling_governor=userspace", "policy0/scaling_setspeed=1200000", "policy0/scaling_setspeed=2401000", "policy0/scaling_setspeed=1800000", "policy0/scaling_governor=ondemand"],
            machine.Kernel.TakeWrites());
    }

    [Fact]
    public void Intel_pstate_lowers_the_minimum_first_and_raises_the_maximum_first()
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
        var actuator = machine.Open("1");
        machine.Kernel.TakeEvents();

        actuator.Apply(Slow);
        Assert.Equal(["policy1/scaling_min_freq=1600000", "policy1/scaling_max_freq=1600000"], machine.Kernel.TakeWrites());

        actuator.Apply(Most);
        Assert.Equal(["policy1/scaling_max_freq=2400000", "policy1/scaling_min_freq=2400000"], machine.Kernel.TakeWrites());
    }

    [Theory]
    [InlineData(null)]
    [InlineData(1800.0)]
    public void Big_and_little_cores_run_at_the_same_share_of_their_highest_frequency(double? megahertz)
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        var most = Most with { Megahertz = megahertz };
        machine.Open(levels: [most, Full with { Megahertz = megahertz / 0.75 }]).Apply(most);

        // Three quarters of the little cores' 1800 MHz is 1350, and the nearest that they have is 1416.
        Assert.Equal(("1416000", "1800000"), (machine.Kernel[0, "scaling_setspeed"], machine.Kernel[4, "scaling_setspeed"]));
    }

    [Fact]
    public void Policies_that_are_not_named_are_left_alone_with_a_warning()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        machine.Open("policy4").Apply(Slow);

        Assert.All(machine.Kernel.TakeWrites(), write => Assert.StartsWith("policy4/", write));
        Assert.Contains(205, machine.EventIds);
    }

    [Fact]
    public void A_driver_that_lists_no_frequencies_gets_evenly_spaced_ones()
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());

        Assert.Equal([400_000, 800_000, 1_200_000, 1_600_000, 2_000_000, 2_400_000, 2_800_000, 3_200_000], new CpuPolicy(machine.Tree[0]).Frequencies);
    }

    [Fact]
    public void Levels_stay_within_the_limits_that_were_found()
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
        machine.Kernel[0, "scaling_max_freq"] = "2000000";
        machine.Open("0", [Full with { Megahertz = 3200 }]);

        Assert.Equal(["policy0/scaling_min_freq=2000000"], machine.Kernel.TakeWrites());
        Assert.Contains(204, machine.EventIds);
    }

    [Fact]
    public void A_frequency_that_is_already_in_force_costs_no_write_and_no_pause()
    {
        using var machine = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        var twin = new PowerLevel("twin", 0.51, 1);
        var actuator = machine.Open(levels: [Slow, twin, Full]);
        actuator.Apply(Slow);
        machine.Kernel.TakeEvents();

        actuator.Apply(Slow);
        actuator.Apply(twin);

        Assert.Empty(machine.Kernel.Events);
    }

    [Fact]
    public void Writes_are_a_transition_latency_apart_and_a_rise_is_waited_for()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        var actuator = machine.OpenIdle("4", [Slow with { Speed = 0.17 }, Slow, Most, Full]);
        actuator.Apply(Most);
        actuator.Apply(Slow);
        machine.Kernel.TakeEvents();

        machine.Kernel.Time.Advance(TimeSpan.FromMicroseconds(24));
        actuator.Idle();
        Assert.Equal(["pause 300us", "policy4/scaling_setspeed=408000"], machine.Kernel.TakeEvents());

        machine.Kernel.Time.Advance(TimeSpan.FromSeconds(1));
        actuator.Apply(Full);
        Assert.Equal(["policy4/scaling_setspeed=2400000", "pause 324us"], machine.Kernel.TakeEvents());
    }

    [Theory]
    [InlineData("4294967295")]
    [InlineData("0")]
    public void An_unknown_latency_counts_as_a_millisecond(string latency)
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
        machine.Kernel[0, "cpuinfo_transition_latency"] = latency;
        machine.OpenIdle("0").Apply(Full);

        Assert.Equal("pause 1000us", Assert.Single(machine.Kernel.Events, line => line.StartsWith("pause", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_rejected_write_returns_every_policy_to_the_previous_level()
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
        var actuator = machine.Open();
        string[] before = machine.Kernel.Dump();
        machine.Kernel.Refuse = action => action == "policy1/scaling_max_freq=1600000" ? FakeKernel.Error(Errno.InvalidArgument) : null;

        Assert.Contains("policy1/scaling_max_freq: the kernel rejected it", Assert.Throws<PowerControlException>(() => actuator.Apply(Slow)).Message);
        Assert.Equal(before, machine.Kernel.Dump());
    }

    [Fact]
    public void Whichever_writes_fail_the_policies_come_to_rest_at_the_last_level_that_succeeded()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");
        Gen.Select(Gen.Int[0, 2].Select(index => new[] { Slow, Most, Full }[index]).Array[1, 8], Gen.Int[0, 3].Array[16]).Sample(
            (levels, dice) =>
            {
                using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
                var (kernel, inForce, throws) = (machine.Kernel, Full, new Queue<int>(dice));
                string[] found = kernel.Dump();
                var actuator = machine.Open();
                kernel.Refuse = _ => throws.TryDequeue(out int die) && die == 0 ? FakeKernel.Error(Errno.InvalidArgument) : null;
                foreach (var level in levels)
                {
                    inForce = Record.Exception(() => actuator.Apply(level)) is PowerControlException ? inForce : level;
                }

                throws.Clear();
                kernel.Time.Advance(TimeSpan.FromSeconds(1));
                Assert.All([kernel[0, "scaling_min_freq"], kernel[0, "scaling_max_freq"], kernel[1, "scaling_min_freq"], kernel[1, "scaling_max_freq"]], khz => Assert.Equal($"{inForce.Speed * 3_200_000}", khz));
                actuator.Dispose();
                Assert.Equal(found, kernel.Dump());
            },
            seed: "0000000000001",
            iter: 40,
            threads: 1);
    }

    [Fact]
    public void A_policy_that_goes_offline_is_skipped_and_catches_up_when_it_returns()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        var actuator = machine.Open();
        machine.Kernel[0, "affected_cpus"] = "";
        actuator.Apply(Most);
        machine.Kernel.Time.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal(("1800000", "1800000"), (machine.Kernel[0, "scaling_setspeed"], machine.Kernel[4, "scaling_setspeed"]));

        machine.Kernel[0, "affected_cpus"] = "2";
        machine.Kernel.Time.Advance(TimeSpan.FromSeconds(1));
        Assert.Equal("1416000", machine.Kernel[0, "scaling_setspeed"]);
    }

    [Fact]
    public void All_means_the_policies_with_a_cpu_online()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        machine.Kernel[0, "affected_cpus"] = "0 2";
        machine.Kernel[4, "affected_cpus"] = "";

        Assert.Equal([1, 3], Assert.Single(machine.Open().Policies).OfflineCpus);
    }
}
