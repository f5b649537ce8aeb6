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
    private readonly List<(SimulationResult Result, WaitTimeline Timeline)> _runs;

    /// <param name="settings">The configuration, whose targets are drawn.</param>
    /// <param name="policies">The policies to show.</param>
    /// <param name="workload">The jobs.</param>
    /// <param name="cancellationToken">Stops the runs.</param>
    public ReportPlots(Settings settings, IEnumerable<PolicyKind> policies, Workload workload, CancellationToken cancellationToken)
    {
        (_settings, _workload, _cancellationToken) = (settings, workload, cancellationToken);
        _traffic = new TrafficProfile(settings, workload, cancellationToken);
        _runs = [.. policies.Select(policy =>
        {
            var timeline = new WaitTimeline(settings);
            return (Simulator.Run(settings.Under(policy), workload, new SimulationOptions { OnJob = timeline.Add }, cancellationToken), timeline);
        })];
    }

    public List<ReportSection> Sections() => [.. new[] { Waits(), Courses(), Region(), Power() }.OfType<ReportSection>()];

    private ReportSection Waits() => new(
        "Waits against targets",
        "Each class's mean wait over one whole run, on a scale of its own.",
        [.. _settings.Classes.Select((c, i) => Chart.Bars(c.Name, [.. _runs.Select(run => (run.Result.Policy, run.Result.MeanWaits()[i]))], c.TargetWait))]);

    private ReportSection Courses() => new(
        "Waits over time",
        "Each bold line is the mean wait of all jobs so far. A target bounds the long-run mean, so a line may pass above it for a while.",
        [.. _settings.Classes.Select(c =>
        {
            List<Series> series = [.. _runs.Select((run, i) => new Series(run.Result.Policy, Mark.Line, i, [.. run.Timeline.Course(c.Name).Select(p => (p.Time, p.MeanSoFar))]))];
            if (_runs is [var only])
            {
                series.Add(new Series("mean of each period", Mark.Thin, 0, [.. only.Timeline.Course(c.Name).Select(p => (p.Time, p.Mean))]));
            }

            if (double.IsFinite(c.TargetWait))
            {
                series.Add(new Series("target", Mark.Dashed, Series.Ink, [(0, c.TargetWait), (double.PositiveInfinity, c.TargetWait)]));
            }

            return Chart.Plot(c.Name, "Time of arrival", "Mean wait", series);
        })]);

    private ReportSection? Region()
    {
        var exact = _traffic.ExactRegion(_settings) is { IsStable: true } region ? region : null;
        if (Enumerable.Range(0, _settings.Classes.Length).Where(_traffic.HasJobs).OrderBy(i => _settings.Classes[i].TargetWait).ToList() is not [int a, int b, ..])
        {
            return null;
        }

        var (first, second) = (_settings.Classes[a], _settings.Classes[b]);
        (double X, double Y)[] corners = [Corner(a, b), Corner(b, a)];
        const double Far = double.PositiveInfinity;
        List<Series> series =
        [
            new("achievable", Mark.Area, 2, [(corners[0].X, Far), .. corners, (Far, corners[1].Y), (Far, Far)]),
            new("between the two strict orders", Mark.Thin, Series.Ink, corners),
            .. _runs.Select((run, i) => new Series(run.Result.Policy, Mark.Dots, i, [(run.Result.MeanWaits()[a], run.Result.MeanWaits()[b])])),
        ];
        if (double.IsFinite(first.TargetWait))
        {
            series.Add(new Series("targets", Mark.Rings, Series.Ink, [(first.TargetWait, second.TargetWait)]));
        }

        return new ReportSection(
            "The achievable region",
            $"Targets in the shaded part can be met at the fastest level, {(exact is null ? "going by simulated strict orders" : "by the theory")}."
                + (_settings.Classes.Length > 2 ? " It is for the two tightest targets alone. The other classes are served last, and may then miss theirs." : ""),
            [Chart.Plot($"{first.Name} and {second.Name}", $"Mean wait of {first.Name}", $"Mean wait of {second.Name}", series)]);

        (double, double) Corner(int top, int next)
        {
            double[] waits = exact?.Waits([top, next]) ?? Simulate(_settings.ServingEveryJob().AtLevel(^1).InOrder([top, next])).MeanWaits();
            return (waits[a], waits[b]);
        }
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
            new("levels that keep up", Mark.Dots, Series.Ink, fixedLevels) { PointLabels = levels.Count <= 8 ? [.. levels.Select(level => level.Item.Name)] : [] },
            .. _runs.Select((run, i) => new Series(run.Result.Policy, Mark.Rings, i, [Point(run.Result)])),
        ];
        if (double.IsFinite(_settings.BudgetWatts))
        {
            series.Add(new Series("budget", Mark.Dashed, Series.Ink, [(0, _settings.BudgetWatts), (double.PositiveInfinity, _settings.BudgetWatts)]));
        }

        return new ReportSection(
            "Power against delay",
            "A policy below the line uses less power than fixed levels do for the same waiting.",
            [Chart.Plot("Mean power", "Mean wait of all jobs", "Watts", series, yIsTime: false)]);

        static (double, double) Point(SimulationResult result) =>
            (result.Classes.Sum(c => c.Jobs * c.MeanWait.TotalSeconds) / Math.Max(1, result.Classes.Sum(c => c.Jobs)), result.MeanPower);
    }

    private SimulationResult Simulate(Settings settings) => Simulator.Run(settings, _workload, null, _cancellationToken);
}
