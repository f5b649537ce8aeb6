using System.Text.Json.Nodes;
using Waitwise.Cli.Input;
using Waitwise.Configuration;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Output;

internal static class PlanSummary
{
    private const double ComfortableUtilization = 0.7;

    public static Summary Describe(LoadedInput input, Plan plan)
    {
        string method = plan switch
        {
            { IsExact: true } => "theory, exact for Poisson arrivals and one worker",
            { Obstacle: Obstacle.Overload, HasTargets: false } or { Capped: not null } => "the total of the jobs' sizes",
            _ => $"simulation of {Cells.Count(input.Workload.Jobs ?? 0, "job")} on {Cells.Count(input.Settings.Workers, "worker")}",
        };
        var keys = plan.Classes.Select(c => c.Keys).OfType<OtherKeys>().Select(tally => KeyText.Describe(tally, nameof(PolicyKind.Adaptive)));
        var tooFew = Cautions.TooFewJobs(input.Settings, index => plan.Classes.ElementAtOrDefault(index)?.Jobs ?? 0);
        Cell[] before = [$"Method: {method}.", new Cell(Verdict(input.Settings, plan), plan.IsFeasible)];
        return new Summary(input, before, Tabulate(plan), [.. Findings(input.Settings, plan), .. keys])
        {
            Cautions = [.. plan.FormsNoQueue ? tooFew.Append(Cautions.NoQueue) : tooFew],
        };
    }

    public static JsonObject ToJson(Plan plan) => new()
    {
        ["method"] = plan.IsExact ? "theory" : "simulation",
        ["feasible"] = plan.IsFeasible,
        ["obstacle"] = plan.IsFeasible ? null : plan.Obstacle.ToString().ToLowerInvariant(),
        ["conflict"] = new JsonArray([.. plan.Classes.Where(c => c.IsInConflict).Select(c => JsonValue.Create(c.Name))]),
        ["cappedClass"] = plan.Capped?.Class.Name,
        ["cappedKey"] = plan.Capped?.PerKey?.Heaviest,
        ["adaptiveMeetsTargets"] = plan.AdaptiveMeetsTargets,
        ["utilization"] = JsonLine.Number(plan.Utilization),
        ["loadGrowth"] = JsonLine.Number(plan.LoadGrowth),
        ["workersNeeded"] = plan.WorkersNeeded,
        ["leastPower"] = JsonLine.Number(plan.LeastPower),
        ["adaptivePower"] = JsonLine.Number(plan.AdaptivePower),
        ["leastPenalty"] = JsonLine.Number(plan.LeastPenalty),
        ["classes"] = JsonLine.Map(plan.Classes, c => c.Name, c => new JsonObject
        {
            ["rate"] = JsonLine.Number(c.Rate),
            ["meanSize"] = JsonLine.Number(c.MeanSize),
            ["targetWait"] = JsonLine.Number(c.Target),
            ["targetPercentile"] = c.Percentile,
            ["bestWait"] = JsonLine.Number(c.BestWait),
            ["nearestTarget"] = JsonLine.Number(c.NearestTarget),
            ["suggestedTarget"] = JsonLine.Number(c.SuggestedTarget),
            ["keys"] = KeyText.ToJson(c.Keys),
        }),
        ["configuration"] = plan.Suggestion is null ? null : ConfigurationText.ToJson(plan.Suggestion),
    };

    public static string Verdict(Settings settings, Plan plan) => (plan.Obstacle, plan.Classes.Where(c => c.IsInConflict).ToList()) switch
    {
        _ when plan.Capped is { } cap => $"Infeasible: {Holder(cap)} needs {Cells.Number(cap.KeptBusy)} workers "
            + $"and its {SettingOf(cap)} is {cap.Most}, so its backlog only grows.",
        (Obstacle.Overload, _) =>
            $"Infeasible: the jobs need {Cells.Percent(plan.Utilization)} of {Cells.Count(settings.Workers, "worker")}, so the backlog only grows.",
        (Obstacle.Budget, _) => $"Infeasible: it takes {Cells.Watts(plan.LeastPower ?? 0)}, and the budget is {Cells.Watts(settings.BudgetWatts)}.",
        _ when plan.IsFlood => $"Infeasible, but only for {Floods(plan)}. If that may wait, keep your targets: Adaptive meets them for all the rest.",
        (Obstacle.Conflict, [var only]) when only.BestWait > only.Target =>
            $"Infeasible: {only.Name} waits {Cells.Time(only.BestWait)}{(only.Percentile is { } p ? $" at p{p}" : "")} even when it is served first.",
        (Obstacle.Conflict, [var only]) => $"Infeasible: {only.Name} cannot meet its target while the others meet theirs.",
        (Obstacle.Conflict, var many) => $"Infeasible: {string.Join(", ", many.SkipLast(1).Select(c => c.Name))} and {many[^1].Name} "
            + $"cannot {(many.Count == 2 ? "both" : "all")} meet their targets.",
        _ when !plan.HasTargets => "No targets were given. The suggested ones are feasible.",
        _ when plan.AdaptiveMeetsTargets == false => "Feasible, but Adaptive misses these targets. Use the suggested ones.",
        _ => plan.AdaptiveMeetsTargets == true ? "Feasible: Adaptive meets every target." : "Feasible: every target can be met.",
    };

    private static string Floods(Plan plan) =>
        string.Join(" and ", plan.Classes.Where(c => c.Keys is { IsHeaviestToBlame: true }).Select(c => KeyText.Heaviest(c.Keys!.Spread, c.Name)));

    private static string Holder(WorkerCap cap) => cap.PerKey is { } keys ? KeyText.Heaviest(keys, cap.Class.Name) : cap.Class.Name;

    private static string SettingOf(WorkerCap cap) => cap.PerKey is null ? nameof(JobClassOptions.MaxWorkers) : nameof(JobClassOptions.MaxWorkersPerKey);

    private static Sheet Tabulate(Plan plan)
    {
        bool suggestsOthers = plan.Classes.Any(c => double.IsFinite(c.SuggestedTarget) && c.SuggestedTarget != c.Target);
        return Sheet.Of(
            plan.Classes,
            ("Class", true, c => c.Name),
            ("Jobs/s", true, c => Cells.Number(c.Rate)),
            ("Mean size", true, c => Cells.Time(c.MeanSize)),
            ("Best wait", plan.Obstacle != Obstacle.Overload, c => Cells.Target(c.BestWait, c.Percentile)),
            ("Target", plan.HasTargets, c => new Cell(Cells.Target(c.Target, c.Percentile), c.IsInConflict ? false : null)),
            ("Nearest", plan.Obstacle == Obstacle.Conflict, c => Cells.Target(c.NearestTarget, c.Percentile)),
            ("Suggested", suggestsOthers, c => Cells.Target(c.SuggestedTarget, c.Percentile)));
    }

    private static string WorkersNeeded(Settings settings, Plan plan) => plan.WorkersNeeded switch
    {
        > 1 when plan.IsExact => $"{plan.WorkersNeeded:N0}, by simulation",
        { } workers => $"{workers:N0}",
        _ when settings.Classes.Any(c => c.MaxWorkersPerKey < Limits.Workers) => "no number is enough, with MaxWorkersPerKey as it is",
        _ => $"more than {Limits.Workers:N0}",
    };

    private static IEnumerable<Cell> Findings(Settings settings, Plan plan)
    {
        if (plan.Capped is { } cap)
        {
            int inAll = Planner.FewestWorkersFor(plan.Utilization * settings.Workers);
            yield return $"Raise its {SettingOf(cap)} to at least {Planner.FewestWorkersFor(cap.KeptBusy)}"
                + (inAll > settings.Workers ? $", and Workers to at least {inAll}." : ".");
            yield break;
        }

        if (!plan.HasTargets && plan.Obstacle == Obstacle.Overload)
        {
            double comfortable = Math.Ceiling(plan.Utilization * settings.Workers / ComfortableUtilization);
            yield return comfortable <= Limits.Workers
                ? $"Workers needed just to keep up: {plan.WorkersNeeded}. For targets, try --workers {comfortable}."
                : "That is too much for one dispatcher. If the sizes are not seconds, give --size-unit or --utilization.";
            yield break;
        }

        if (plan.Obstacle != Obstacle.Overload && plan.Classes.Any(c => double.IsFinite(c.Rate)))
        {
            yield return $"The jobs need {Cells.Percent(plan.Utilization)} of {Cells.Count(settings.Workers, "worker")}"
                + (settings.Levels.Length > 1 ? " at the fastest level." : ".");
        }

        string targets = (plan.HasTargets ? "your targets" : "the suggested targets") + (double.IsFinite(settings.BudgetWatts) ? ", whatever the budget" : "");
        if (plan.LoadGrowth is { } growth)
        {
            yield return growth >= 1
                ? $"Arrivals can grow by {Cells.Percent(growth - 1)} within {targets}."
                : $"Arrivals would have to fall by {Cells.Percent(1 - growth)} for {targets}.";
        }

        if (plan.HasTargets || plan.IsFeasible)
        {
            yield return $"Workers needed for {targets}: {WorkersNeeded(settings, plan)}.";
        }

        if (plan.LeastPower is { } power)
        {
            yield return $"Least mean power{(plan.Obstacle == Obstacle.Conflict ? " for the suggested targets" : "")}: {Cells.Watts(power)}"
                + (plan.IsExact && settings.Levels.Length > 1 ? ", with one level for each busy period." : ".")
                + (plan is { Obstacle: Obstacle.Conflict, Suggestion: null } ? $" That is over the budget of {Cells.Watts(settings.BudgetWatts)}." : "");
        }

        if (plan.AdaptivePower is { } drawn && settings.IsOverBudget(drawn))
        {
            yield return new Cell($"On these jobs Adaptive drew {Cells.Watts(drawn)}, which is over the budget.", false);
        }

        if (plan.LeastPenalty is { } penalty)
        {
            yield return $"Least total penalty: {Cells.Number(penalty, 4)}.";
        }

        if (settings.Classes.Any(c => double.IsFinite(c.MaxWait)))
        {
            yield return "These figures serve every job; MaxWait is left out.";
        }

        if (settings.Classes.Any(c => c.CapacityPerKey < int.MaxValue))
        {
            yield return "These figures admit every job; CapacityPerKey is left out.";
        }
    }
}
