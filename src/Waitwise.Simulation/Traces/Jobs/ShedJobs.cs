using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>Gives sizes to recorded jobs that never ran. They were load all the same: without them an overloaded host would look healthy.</summary>
internal static class ShedJobs
{
    public const double UnknownSize = double.NaN;

    /// <summary>Each takes in turn the size of a job of its class that ran, which keeps the spread that a mean would lose.</summary>
    public static void GiveSizes(JobRows rows, IReadOnlyList<string> classNames, TraceSource source)
    {
        int[] shed = new int[classNames.Count];
        for (int i = 0; i < rows.Count; i++)
        {
            shed[rows[i].Class] += double.IsNaN(rows[i].Size) ? 1 : 0;
        }

        for (int jobClass = 0; jobClass < shed.Length; jobClass++)
        {
            if (shed[jobClass] > 0)
            {
                string name = Spelling.Quote(classNames[jobClass]);
                source.Notes.Add(
                    FormattableString.Invariant($"Jobs of class {name} that never ran: {shed[jobClass]:N0}. Each was given the size of one that did."));
                if (!TryGiveSizes(rows, jobClass))
                {
                    throw source.Error(
                        null,
                        $"No job of class {name} ran, so its sizes are unknown. Fill in an estimate for one of its rows, or remove them.",
                        "size");
                }
            }
        }
    }

    private static bool TryGiveSizes(JobRows rows, int jobClass)
    {
        var members = Enumerable.Range(0, rows.Count).Where(i => rows[i].Class == jobClass);
        double[] sizes = [.. members.Select(i => rows[i].Size).Where(size => !double.IsNaN(size))];
        if (sizes.Length == 0)
        {
            return false;
        }

        foreach (var (turn, i) in members.Where(i => double.IsNaN(rows[i].Size)).Index())
        {
            rows[i].Size = sizes[turn % sizes.Length];
        }

        return true;
    }
}
