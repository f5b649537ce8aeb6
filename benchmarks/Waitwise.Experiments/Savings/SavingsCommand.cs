using System.CommandLine;
using Waitwise.Simulation;

namespace Waitwise.Experiments.Savings;

/// <summary>Prints the tables of docs/design/power.md. Every contender in a row gets the same jobs.</summary>
internal sealed class SavingsCommand : Command
{
    private static readonly TimeSpan BurstLength = TimeSpan.FromSeconds(2);

    private readonly Option<int> _jobs = new("--jobs") { Description = "Jobs in each run.", DefaultValueFactory = _ => 300_000 };
    private readonly Option<int> _seed = new("--seed") { Description = "Selects the random numbers.", DefaultValueFactory = _ => 1 };

    public SavingsCommand()
        : base("savings", "Power and waits on two real tables of levels: against fixed levels and a governor, and with wrong speeds.")
    {
        Options.Add(_jobs);
        Options.Add(_seed);
        _jobs.Validators.Add(given =>
        {
            if (given.Tokens is [var token] && int.TryParse(token.Value, out int jobs) && jobs < 1)
            {
                given.AddError("--jobs must be at least 1.");
            }
        });
        SetAction(parsed =>
        {
            Workload Generate(double interactive, double batch, bool inBursts = false) =>
                Workload.Generate([Traffic("interactive", interactive, 0.002, inBursts: false), Traffic("batch", batch, 0.008, inBursts)], parsed.GetValue(_jobs), parsed.GetValue(_seed));

            Console.WriteLine("Each cell: mean power (saving against always fastest); mean waits in ms, for targets of 10 / 40.\n");
            CompareContenders([("0.3", Generate(0.15, 0.15)), ("0.5", Generate(0.25, 0.25)), ("0.7", Generate(0.35, 0.35)), ("0.45 in bursts", Generate(0.15, 0.3, inBursts: true))]);
            Console.WriteLine();
            CompareWrongSpeeds(Generate(0.25, 0.25), Generate(0.4, 0.4));
        });
    }

    private static ClassTraffic Traffic(string name, double load, double size, bool inBursts)
    {
        var sizes = JobSizes.Exponential(TimeSpan.FromSeconds(size));
        return inBursts ? ClassTraffic.OnOff(name, load / size, sizes, BurstLength, BurstLength) : ClassTraffic.Poisson(name, load / size, sizes);
    }

    private static void CompareContenders((string Name, Workload Jobs)[] loads)
    {
        Console.WriteLine("| Machine | Load | Always fastest | Best fixed level | Governor | `Adaptive` |\n|---|---|---|---|---|---|");
        foreach (var table in new[] { LevelTable.Rk3588, LevelTable.Taurus })
        {
            foreach (var (name, jobs) in loads)
            {
                var governed = Configure(table, table.Levels);
                governed.CustomPolicy = () => new UtilizationGovernor();
                PrintRow(table, name, table.Levels, jobs, Simulator.Run(governed, jobs), Simulator.Run(Configure(table, table.Levels), jobs));
            }
        }
    }

    private static void CompareWrongSpeeds(Workload moderate, Workload heavy)
    {
        (string Name, Func<double, double> RealSpeed, Workload Jobs)[] errors =
        [
            ("all 30% slower; load 0.5", speed => 0.7 * speed, moderate),
            ("all but the top 30% slower; load 0.5", speed => speed < 1 ? 0.7 * speed : 1, moderate),
            ("all but the top 30% faster, up to its speed; load 0.5", speed => Math.Min(1, 1.3 * speed), moderate),
            ("no gain above 0.67; load 0.8", speed => Math.Min(1, speed / 0.67), heavy),
            ("no gain at all; load 0.8", _ => 1, heavy),
        ];
        Console.WriteLine("| Machine | Real speeds | Always fastest | Best fixed level | `Adaptive`, told the truth | `Adaptive`, misled |\n|---|---|---|---|---|---|");
        foreach (var table in new[] { LevelTable.Rk3588, LevelTable.Taurus })
        {
            foreach (var (name, realSpeed, jobs) in errors)
            {
                var real = Array.ConvertAll(table.Levels, level => level with { Speed = realSpeed(level.Speed) });
                var truth = new SimulationOptions();
                Array.ForEach(real, level => truth.ActualSpeeds[level.Name] = level.Speed);
                PrintRow(table, name, real, jobs, Simulator.Run(Configure(table, real), jobs), Simulator.Run(Configure(table, table.Levels), jobs, truth));
            }
        }
    }

    // The fixed levels get Adaptive's ordering, and the best is picked in hindsight: the cheapest that met both targets.
    private static void PrintRow(LevelTable table, string name, PowerLevel[] realLevels, Workload jobs, params SimulationResult[] contenders)
    {
        var fixedLevels = Array.ConvertAll(realLevels, level => Simulator.Run(Configure(table, [level]), jobs));
        var fastest = fixedLevels[^1];
        var best = fixedLevels.Where(run => run.MeetsTargets && run.Classes.All(c => c.Rejected == 0)).MinBy(run => run.MeanPower) ?? fastest;
        Console.WriteLine($"| {table.Name} | {name} | {string.Join(" | ", new[] { fastest, best }.Concat(contenders).Select(Cell))} |");

        string Cell(SimulationResult run) =>
            run.MeanPower.ToString(run.MeanPower < 10 ? "0.000" : "0.0", System.Globalization.CultureInfo.InvariantCulture) + " W"
            + (run == fastest ? "" : $" ({1 - (run.MeanPower / fastest.MeanPower):0.0%;-0.0%;0.0%})")
            + $"; {Wait(run["interactive"])} / {Wait(run["batch"])}";
    }

    private static string Wait(ClassResult result) => $"{result.MeanWait.TotalMilliseconds:0.0}{(result.MeetsTarget && result.Rejected == 0 ? "" : " missed")}";

    private static WaitwiseOptions Configure(LevelTable table, PowerLevel[] levels)
    {
        var options = new WaitwiseOptions { Power = { IdleWatts = table.IdleWatts } };
        options.AddClass("interactive", TimeSpan.FromMilliseconds(10));
        options.AddClass("batch", TimeSpan.FromMilliseconds(40));
        Array.ForEach(levels, options.Power.Levels.Add);
        return options;
    }
}
