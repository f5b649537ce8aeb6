using Waitwise.Power;
using Waitwise.Power.Metering;

namespace Waitwise.Tests.Power;

public sealed class RaplMeterTests : IDisposable
{
    private const string Package = "intel-rapl:0";

    private readonly FakeKernel _kernel = new();

    [Fact]
    public void Packages_and_memory_are_counted_once_and_zones_that_overlap_them_are_not()
    {
        (string Zone, string Name, int Joules)[] zones =
        [
            (Package, "package-0", 40), ("intel-rapl:0:0", "core", 30), ("intel-rapl:0:1", "uncore", 3), ("intel-rapl:0:2", "dram", 5),
            ("intel-rapl:1", "package-1-die-0", 20), ("intel-rapl:1:0", "dram", 2), ("intel-rapl:2", "psys", 90), ("intel-rapl-mmio:0", "package-0", 40),
        ];
        Array.ForEach(zones, zone => _kernel.AddZone(zone.Zone, zone.Name, 1_000_000));
        Directory.CreateDirectory(Path.Combine(_kernel.Root, "class/powercap/intel-rapl"));
        var meter = Open();

        Array.ForEach(zones, zone => _kernel.SetEnergy(zone.Zone, (1 + zone.Joules) * 1_000_000));

        Assert.Equal(40 + 5 + 20 + 2, meter.ReadJoules());
    }

    [Fact]
    public void The_platform_zone_stands_in_where_there_is_no_package()
    {
        _kernel.AddZone(Package, "psys");

        Assert.Equal("psys", Assert.Single(Open().Zones).Name);
    }

    [Fact]
    public void The_total_keeps_rising_through_every_wrap_of_the_counter()
    {
        _kernel.AddZone(Package, "package-0", FakeKernel.RaplRange - 1);
        var meter = Open();
        for (long step = 1; step <= 8; step++)
        {
            _kernel.Time.Advance(TimeSpan.FromSeconds(1000));
            _kernel.SetEnergy(Package, (FakeKernel.RaplRange - 1 + (step * 100_000_000_000)) % FakeKernel.RaplRange);

            Assert.Equal(step * 100_000, meter.ReadJoules());
        }
    }

    [Fact]
    public void A_counter_that_is_reset_does_not_pass_for_a_wrap()
    {
        _kernel.AddZone(Package, "package-0", 9_000_000);
        var meter = Open();
        _kernel.SetEnergy(Package, 1_000_000);
        Assert.Contains("reset", Assert.Throws<PowerControlException>(() => meter.ReadJoules()).Message);

        _kernel.SetEnergy(Package, 3_000_000);
        Assert.Equal(2, meter.ReadJoules());
    }

    [Fact]
    public void A_counter_that_stands_still_does_not_pass_for_free_energy()
    {
        _kernel.AddZone(Package, "package-0");
        var meter = Open();
        Assert.Equal(0, meter.ReadJoules());

        _kernel.Time.Advance(TimeSpan.FromSeconds(1));
        Assert.Contains("does not advance", Assert.Throws<PowerControlException>(() => meter.ReadJoules()).Message);
    }

    [Fact]
    public void One_unreadable_package_makes_the_whole_meter_unusable()
    {
        _kernel.AddZone(Package, "package-0").AddZone("intel-rapl:1", "package-1");
        _kernel.Refuse = action => action == "read intel-rapl:1/energy_uj" ? new UnauthorizedAccessException() : null;

        Assert.Contains("permission is denied", Assert.Throws<PowerControlException>(Open).Message);
    }

    public void Dispose() => _kernel.Dispose();

    private RaplMeter Open() => new(_kernel, _kernel.Time);
}
