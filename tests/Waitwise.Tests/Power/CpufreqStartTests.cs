using Waitwise.Power;
using Waitwise.Power.Cpufreq;
using static Waitwise.Tests.Power.CpufreqFixture;

namespace Waitwise.Tests.Power;

public class CpufreqStartTests
{
    [Fact]
    public void A_machine_without_cpufreq_is_named_as_such()
    {
        using var machine = new CpufreqFixture(new FakeKernel());

        Assert.Contains("There is no cpufreq under", machine.Refusal());
        Assert.Empty(Directory.GetFileSystemEntries(machine.Kernel.Root));
    }

    [Theory]
    [InlineData(false, "permission is denied. Run as root")]
    [InlineData(true, "sysfs is mounted read-only. In a container")]
    public void A_policy_that_cannot_be_written_is_found_before_anything_changes(bool isReadOnly, string advice)
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        machine.Kernel.Refuse = action => action != "open policy4/scaling_setspeed" ? null : isReadOnly ? FakeKernel.Error(Errno.ReadOnlyFileSystem) : new UnauthorizedAccessException();

        Assert.Contains($"policy4/scaling_setspeed: {advice}", machine.Refusal());
        Assert.Empty(machine.Kernel.Events);
    }

    [Theory]
    [InlineData("0-4", "There is no CPU policy 1; this machine has 0, 4.")]
    [InlineData("0,4", "The CPUs of policy 4 are all offline.")]
    [InlineData("4-0", "it must be policy numbers")]
    [InlineData("0,", "it must be policy numbers")]
    [InlineData("0-2000000000", "it must be policy numbers")]
    public void A_wrong_list_of_policies_is_explained(string policies, string message)
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        machine.Kernel[4, "affected_cpus"] = "";

        Assert.Contains(message, machine.Refusal(policies));
    }

    [Fact]
    public void Levels_from_another_machine_are_refused()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());

        Assert.Contains("is at 3600 MHz, but CPU policy 4 runs from 408 to 2400 MHz", machine.Refusal(levels: [Full with { Megahertz = 3600 }]));
    }

    [Fact]
    public void Nothing_is_written_unless_the_settings_can_be_saved()
    {
        using var machine = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        Directory.CreateDirectory(machine.Tree[0].SavedFile + ".new");

        Assert.Contains("Cannot keep the CPU settings in", machine.Refusal());
        Assert.Empty(machine.Kernel.Events);
    }

    [Fact]
    public void A_start_that_fails_half_way_undoes_its_writes_and_frees_the_policies()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        string[] found = machine.Kernel.Dump();
        machine.Kernel.Refuse = action => action.StartsWith("policy4/", StringComparison.Ordinal) ? FakeKernel.Error(Errno.InvalidArgument) : null;

        Assert.Contains("Cannot write userspace to", machine.Refusal());
        Assert.Equal(found, machine.Kernel.Dump());
        Assert.Empty(machine.Tree.ListSaved());

        machine.Kernel.Refuse = _ => null;
        Assert.Equal(2, machine.Open().Policies.Count());
    }

    [Fact]
    public void Two_dispatchers_can_share_a_machine_but_not_a_policy()
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        machine.Open("4").Apply(Slow);

        Assert.Contains($"CPU policy 4 is driven by process {Environment.ProcessId}", machine.Refusal("0,4"));
        Assert.Contains("CPU policy 4 is driven by another process", machine.Refusal("4", stateDirectory: Path.Combine(machine.Kernel.Root, "elsewhere")));
        machine.Open("0").Dispose();
        Assert.Equal(("userspace", "1200000"), (machine.Kernel[4, "scaling_governor"], machine.Kernel[4, "scaling_setspeed"]));
    }

    [Fact]
    public void Containers_with_a_sysfs_each_exclude_one_another_through_the_state_directory()
    {
        using var first = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        using var second = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        first.Open();

        Assert.Contains("two dispatchers cannot share a policy", second.Refusal(stateDirectory: first.Kernel.StateDirectory));
    }

    [Theory]
    [InlineData("""{ "version": 3, "speeds": [] }""", "is not in version 1 or 2 of its format")]
    [InlineData("""{ "version": 1, "processId": 7, "gover""", "Cannot read the saved settings")]
    [InlineData("", "Cannot read the saved settings")]
    [InlineData("[]", "Cannot read the saved settings")]
    [InlineData("""{ "version": 1, "processId": 7, "minKhz": 800000 }""", "neither a governor nor a pair of limits")]
    [InlineData("""{ "version": 1, "processId": 7, "governor": "ondemand", "tunables": { "../scaling_driver": "1" } }""", "Cannot read the saved settings")]
    public void Saved_settings_that_cannot_be_understood_stop_the_start_and_are_kept(string text, string message)
    {
        using var machine = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        Directory.CreateDirectory(machine.Kernel.StateDirectory);
        File.WriteAllText(machine.Tree[0].SavedFile, text);

        Assert.Contains(message, machine.Refusal());
        Assert.Equal(text, File.ReadAllText(machine.Tree[0].SavedFile));
        Assert.Empty(machine.Kernel.Events);
    }

    [Theory]
    [InlineData("", "performance")]
    [InlineData("\"bootId\": \"an-earlier-boot\",", "schedutil")]
    public void Version_1_settings_are_restored_for_every_policy_unless_the_machine_has_rebooted(string boot, string governor)
    {
        using var machine = new CpufreqFixture(FakeKernel.BigLittle());
        Directory.CreateDirectory(machine.Kernel.StateDirectory);
        Array.ForEach(machine.Tree.List(), policy => File.WriteAllText(policy.SavedFile, $$"""{ "version": 1, {{boot}} "processId": 7, "governor": "performance" }"""));

        machine.Open("0").Dispose();

        Assert.Equal((governor, governor), (machine.Kernel[0, "scaling_governor"], machine.Kernel[4, "scaling_governor"]));
        Assert.Empty(machine.Tree.ListSaved());
    }

    [Fact]
    public void Saved_limits_above_the_present_ones_are_restored_without_crossing()
    {
        using var machine = new CpufreqFixture(FakeKernel.IntelPstate());
        machine.Kernel[0, "scaling_max_freq"] = "400000";
        Directory.CreateDirectory(machine.Kernel.StateDirectory);

        new SavedSettings { Version = 1, ProcessId = 7, MinKhz = 800_000, MaxKhz = 2_000_000 }.Restore(machine.Tree[0]);

        Assert.Equal(["policy0/scaling_max_freq=2000000", "policy0/scaling_min_freq=800000"], machine.Kernel.Events);
    }
}
