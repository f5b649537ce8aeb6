using static Waitwise.Simulation.Tests.Adaptive.Setup;

namespace Waitwise.Simulation.Tests.Adaptive;

/// <summary>Floods whose backlog stops growing. Previews take a tenth of the worker, and archives of 20 ms would take all of it.</summary>
public sealed class StandingQueueTests
{
    private const double Size = 0.02;
    private const double Spare = 0.9;
    private const double Lasts = 60;

    // Served first, a preview waits for the rest of an archive and for other previews: W₀ / (1 − ρ) = 10.6 ms.
    private const double FirstInOrder = ((Spare * Size / 2) + (20 * 0.005 * 0.005)) / Spare;

    [Theory]
    [InlineData(64, 0, 1)]
    [InlineData(200, 0, 1)]
    [InlineData(64, 300, 1)]
    [InlineData(200, 300, 1)]
    [InlineData(200, 0, 4)]
    public void Clients_that_saturate_the_workers_get_the_spare_time_and_leave_no_debt(int clients, double start, int workers)
    {
        double end = start + Lasts;
        var arrivals = Previews(end + 60).Dump("archive", clients, Size * workers, start).Poisson("archive", 5, Size, end + 60, from: end);
        var rig = new Rig(Options().With(o => o.Workers = workers), arrivals).Resubmitting("archive", Size * workers, end).RunUntil(end);

        Assert.Equal((TargetStatus.Missed, MissReason.Overload), (rig["archive"].Status, rig["archive"].MissReason));
        Assert.InRange(rig.MeanWait("preview", from: start), 0, 0.05);
        Assert.InRange(WorkDone(rig, "archive", start), Spare * Lasts * workers * 0.98, double.MaxValue);
        Assert.True(rig.RunUntil(end + 20)["archive"].Debt <= TimeSpan.Zero, $"The debt is {rig["archive"].Debt}.");
        rig.RunUntil(double.MaxValue).AssertWithinTargets(from: end + 10);
    }

    [Theory]
    [InlineData(0.05)]
    [InlineData(2)]
    public void Clients_that_can_just_meet_their_target_do_so_without_delaying_the_others(double previewTarget)
    {
        // By Little's law, each of 44 clients waits 44 · 20 ms / 0.9, less its own 20 ms.
        var rig = new Rig(Targets(("archive", 1), ("preview", previewTarget)), Previews(Lasts).Dump("archive", 44, Size, 0)).Resubmitting("archive", Size, Lasts).RunUntil(Lasts);

        Assert.Equal(0.958, rig.MeanWait("archive", from: 10), tolerance: 0.02);
        Assert.Equal(TargetStatus.Met, rig["archive"].Status);
        Assert.Equal(FirstInOrder, rig.MeanWait("preview", from: 10), tolerance: 0.002);
    }

    [Theory]
    [InlineData(64, null, 0)]
    [InlineData(200, null, 0)]
    [InlineData(64, null, 300)]
    [InlineData(int.MaxValue, 2.0, 0)]
    [InlineData(int.MaxValue, 2.0, 300)]
    public void A_flood_that_is_shed_at_a_cap_is_an_overload_of_its_own_class_alone(int capacity, double? maxWait, double start)
    {
        var options = Options().With(o => (o.Classes["archive"].Capacity, o.Classes["archive"].MaxWait) = (capacity, maxWait is { } s ? TimeSpan.FromSeconds(s) : null));
        var rig = new Rig(options, Previews(start + Lasts).Poisson("archive", 80, Size, start + Lasts, from: start, sameSize: true));

        // Twenty seconds in, the monitor still looks back on some of the quiet before the flood.
        Assert.Equal(MissReason.Overload, rig.RunUntil(start + 20)["archive"].MissReason);
        Assert.Equal(TargetStatus.Met, rig.RunUntil(start + Lasts)["preview"].Status);
        Assert.InRange(rig.MeanWait("preview", from: start), 0, 0.05);
        Assert.Equal(FirstInOrder, rig.MeanWait("preview", from: start + 15), tolerance: 0.002);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(20.0)]
    public void Clients_are_contained_with_levels_and_under_a_budget(double? watts)
    {
        var options = Options().WithCubicLevels().With(o => o.Power.BudgetWatts = watts);
        var rig = new Rig(options, Previews(Lasts).Dump("archive", 200, Size, 0)).Resubmitting("archive", Size, Lasts).RunUntil(Lasts);

        Assert.InRange(rig.MeanWait("preview", from: 10), 0, 1.1 * FirstInOrder);
    }

    [Fact]
    public void A_class_with_room_for_one_job_is_not_taken_for_a_flood()
    {
        var options = Options().With(o => o.Classes["preview"].Capacity = 1);
        var rig = new Rig(options, Previews(Lasts).Dump("archive", 200, Size, 0)).Resubmitting("archive", Size, Lasts).RunUntil(Lasts);

        Assert.InRange(rig.MeanWait("preview", from: 10), 0, Size);
    }

    [Fact]
    public void Two_sets_of_clients_share_the_worker_as_their_targets_need()
    {
        // The first needs 70% of the worker and the second 10%, so equal parts would not do.
        var arrivals = new Arrivals().Dump("many", 35, Size, 0).Dump("few", 10, Size, 0);
        var rig = new Rig(Targets(("many", 1), ("few", 2)), arrivals).Resubmitting("many", Size, 200).Resubmitting("few", Size, 200);

        rig.RunUntil(200).AssertWithinTargets(from: 50);
    }

    [Fact]
    public void Clients_within_their_target_do_not_starve_a_swamped_class()
    {
        var arrivals = new Arrivals().Dump("clients", 10, Size, 0).Dump("dumped", 2000, Size, 20);
        var rig = new Rig(Targets(("clients", 1), ("dumped", 1)), arrivals).Resubmitting("clients", Size, 200).RunUntil(200);

        Assert.Equal(0, rig["dumped"].Waiting);
    }

    private static WaitwiseOptions Options() => Targets(("preview", 0.05), ("archive", 1));

    private static Arrivals Previews(double until) => new Arrivals().Poisson("preview", 20, 0.005, until);

    private static double WorkDone(Rig rig, string name, double from) => rig.Started.Where(job => job.ClassName == name && job.Arrival >= from).Sum(job => job.Size);
}
