using Waitwise.Configuration;
using Waitwise.Simulation;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Reports;

/// <summary>Runs what a report's plots need, and draws them.</summary>
internal sealed class ReportPlots
{
    private readonly Settings _settings;
    private readonly Workload _workload;
    private readonly CancellationToken _cancellationToken;
    private readonly TrafficProfile _traffic;
    private readonly List<(PolicyKind Policy, SimulationResult Result, WaitTimeline Timeline)> _runs;
    private readonly Yardstick[] _yardsticks;

    /// <param name="settings">The configuration, whose targets are drawn.</param>
    /// <param name="policies">The policies to show.</param>
    /// <param name="workload">The jobs.</param>
    /// <param name="cancellationToken">Stops the runs.</param>
    public ReportPlots(Settings settings, IEnumerable<PolicyKind> policies, Workload workload, CancellationToken cancellationToken)
    {
        _settings = settings;
        _workload = workload;
        _cancellationToken = cancellationToken;
        _yardsticks = [.. settings.Classes.Select(c => new Yardstick(c))];
        _traffic = new TrafficProfile(settings, workload, cancellationToken);
        _runs = [.. policies.Select(policy =>
        {
            var timeline = new WaitTimeline(settings);
            return (policy, Simulator.Run(settings.Under(policy), workload, new SimulationOptions { OnJob = timeline.Add }, cancellationToken), timeline);
        })];
    }

    public List<ReportSection> Sections() => [.. new[] { Waits(), Courses(), Region(), Power() }.OfType<ReportSection>()];

    private ReportSection Waits() => new(
        "Waits against targets",
        "Each class's mean wait over one whole run, on a scale of its own." + ForPercentiles(),
        [.. _yardsticks.Select(yardstick => Chart.Bars(yardstick, [.. _runs.Select(run => (run.Policy, yardstick.Of(run.Result)))]))]);

    private ReportSection Courses() => new(
        "Waits over time",
        "Each bold line is the mean wait of all jobs so far." + ForPercentiles() + " A target bounds the long run, so a line may pass above it for a while.",
        [.. _yardsticks.Select(Course)]);

    private string ForPercentiles() => _settings.HasPercentiles() ? " Under a percentile target it is the share of jobs that were late." : "";

    private string Course(Yardstick yardstick)
    {
        var series = _runs.ConvertAll(run => Series.Of(run.Policy, Mark.Line, [.. run.Timeline.Course(yardstick.Name).Select(p => (p.Time, p.MeanSoFar))]));
        if (_runs is [var only])
        {
            string label = yardstick.IsShare ? "share in each period" : "mean of each period";
            series.Add(new Series(label, Mark.Thin, Series.ColorOf(only.Policy), [.. only.Timeline.Course(yardstick.Name).Select(p => (p.Time, p.Mean))]));
        }

        if (double.IsFinite(yardstick.Goal))
        {
            series.Add(new Series("target", Mark.Dashed, Series.Ink, [(0, yardstick.Goal), (double.PositiveInfinity, yardstick.Goal)]));
        }

        return Chart.Plot(yardstick.Name, ("Time of arrival", Unit.Time), (yardstick.Title, yardstick.Unit), series);
    }

    private ReportSection? Region()
    {
        var exact = _traffic.ExactRegion(_settings) is { IsStable: true } region ? region : null;
        var tightestFirst = Enumerable.Range(0, _settings.Classes.Length).Where(_traffic.HasJobs).OrderBy(i => _settings.Classes[i].TargetWait);
        if (tightestFirst.ToList() is not [int a, int b, ..])
        {
            return null;
        }

        var first = _yardsticks[a];
        var second = _yardsticks[b];
        (double X, double Y)[] corners = [Corner(a, b), Corner(b, a)];
        const double Far = double.PositiveInfinity;
        List<Series> series =
        [
            new("achievable", Mark.Area, Series.Ink, [(corners[0].X, Far), .. corners, (Far, corners[1].Y), (Far, Far)]),
            new("between the two strict orders", Mark.Thin, Series.Ink, corners),
            .. _runs.Select(run => Series.Of(run.Policy, Mark.Dots, [Point(run.Result)])),
        ];
        if (double.IsFinite(first.Goal))
        {
            series.Add(new Series("targets", Mark.Rings, Series.Ink, [(first.Goal, second.Goal)]));
        }

        return new ReportSection(
            "The achievable region",
            $"Targets in the shaded part can be met at the fastest level, {(exact is null ? "going by simulated strict orders" : "by the theory")}."
                + (first.IsShare || second.IsShare ? " For a percentile, a policy that looks at the jobs' ages can reach beyond it." : "")
                + (_settings.Classes.Length > 2 ? " It is for the two tightest targets alone. The other classes are served last, and may miss theirs." : ""),
            [Chart.Plot($"{first.Name} and {second.Name}", AxisOf(first), AxisOf(second), series)]);

        static (string, Unit) AxisOf(Yardstick yardstick) => ($"{yardstick.Title} {(yardstick.IsShare ? "in" : "of")} {yardstick.Name}", yardstick.Unit);

        (double, double) Point(SimulationResult result) => (first.Of(result), second.Of(result));

        (double, double) Corner(int top, int next) => exact?.Waits([top, next]) is { } waits
            ? (waits[a], waits[b])
            : Point(Simulate(_settings.ServingEveryJob().AtLevel(^1).InOrder([top, next])));
    }

    private ReportSection? Power()
    {
        if (_settings.Levels.Length < 2)
        {
            return null;
        }

        var levels = _settings.Levels.Index().Where(level => level.Item.Speed * _settings.Workers > _traffic.Load).ToList();
        var fixedLevels = levels.ConvertAll(level => Point(Simulate(_settings.ServingEveryJob().AtLevel(level.Index).Under(PolicyKind.Adaptive))));
        List<Series> series =
        [
            new("one fixed level", Mark.Thin, Series.Ink, fixedLevels),
            new("levels that keep up", Mark.Dots, Series.Ink, fixedLevels)
            {
                PointLabels = levels.Count <= 8 ? [.. levels.Select(level => level.Item.Name)] : [],
            },
            .. _runs.Select(run => Series.Of(run.Policy, Mark.Rings, [Point(run.Result)])),
        ];
        if (double.IsFinite(_settings.BudgetWatts))
        {
            series.Add(new Series("budget", Mark.Dashed, Series.Ink, [(0, _settings.BudgetWatts), (double.PositiveInfinity, _settings.BudgetWatts)]));
        }

        return new ReportSection(
            "Power against delay",
            "A policy below the line uses less power than fixed levels do for the same waiting.",
            [Chart.Plot("Mean power", ("Mean wait of all jobs", Unit.Time), ("Watts", Unit.Plain), series)]);

        static (double, double) Point(SimulationResult result) =>
            (result.Classes.Sum(c => c.Jobs * c.MeanWait.TotalSeconds) / Math.Max(1, result.Classes.Sum(c => c.Jobs)), result.MeanPower);
    }

    private SimulationResult Simulate(Settings settings) => Simulator.Run(settings, _workload, null, _cancellationToken);
}
