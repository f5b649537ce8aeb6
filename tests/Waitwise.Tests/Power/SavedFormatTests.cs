using Waitwise.Power.Cpufreq;
using static Waitwise.Tests.Power.CpufreqFixture;

namespace Waitwise.Tests.Power;

/// <summary>Files as release 1.0 left them when it was killed, apart from the boot's id.</summary>
public class SavedFormatTests
{
    private const string Limits = """
        {
          "version": 1,
          "bootId": "BOOT",
          "processId": 15511,
          "minKhz": 400000,
          "maxKhz": 5000000
        }
        """;

    private const string Governor = """
        {
          "version": 1,
          "bootId": "BOOT",
          "processId": 15532,
          "governor": "conservative",
          "tunables": {
            "up_threshold": "95",
            "down_threshold": "30"
          }
        }
        """;

    [Fact]
    public void Limits_that_the_first_release_saved_come_back()
    {
        using var machine = new CpufreqFixture(FakeKernel.Hybrid());
        machine.Kernel[0, "scaling_min_freq"] = machine.Kernel[0, "scaling_max_freq"] = "1200000";

        Restore(machine, Limits);

        Assert.Equal(("400000", "5000000"), (machine.Kernel[0, "scaling_min_freq"], machine.Kernel[0, "scaling_max_freq"]));
    }

    [Fact]
    public void A_governor_that_the_first_release_saved_comes_back_with_its_tunables()
    {
        using var machine = new CpufreqFixture(FakeKernel.Passive("cppc_cpufreq"));
        machine.Kernel[0, "scaling_governor"] = "userspace";

        Restore(machine, Governor);

        Assert.Equal(
            ["policy0/scaling_governor=conservative", "conservative/up_threshold=95", "conservative/down_threshold=30"],
            machine.Kernel.TakeWrites());
    }

    [Fact]
    public void What_the_first_release_could_save_is_still_saved_in_its_version()
    {
        using var limits = new CpufreqFixture(FakeKernel.IntelPstate());
        using var speeds = new CpufreqFixture(FakeKernel.AcpiCpufreq());
        limits.Open().Apply(Slow);
        speeds.Open().Apply(Slow);

        Assert.True(SavedSettings.Load(limits.Tree[0]) is { Version: 1, Governor: null, MinKhz: 400_000, MaxKhz: 3_200_000 });
        Assert.True(SavedSettings.Load(speeds.Tree[0]) is { Version: 1, Governor: "ondemand", MinKhz: null, MaxKhz: null });
    }

    private static void Restore(CpufreqFixture machine, string saved)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");
        Directory.CreateDirectory(machine.Kernel.StateDirectory);
        File.WriteAllText(machine.Tree[0].SavedFile, saved.Replace("BOOT", File.ReadAllText("/proc/sys/kernel/random/boot_id").Trim()));

        Assert.Equal([new Leftover(0, IsInUse: false, Failure: null)], Leftover.RestoreAll(machine.Tree));
        Assert.Empty(machine.Tree.ListSaved());
    }
}
