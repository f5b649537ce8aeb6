using System.Text.RegularExpressions;
using Waitwise.Configuration;

namespace Waitwise.Simulation;

/// <summary>Says when a trace's arrivals are really starts or ends. The workers have spaced those out, so they hide the queueing.</summary>
internal static partial class StampCheck
{
    private const int MostJobs = 50_000;

    // A job votes for the reading under which its other end lies this many times nearer to another job's start or end.
    private const double Nearer = 4;

    /// <param name="column">The column that gave the arrivals.</param>
    /// <param name="rows">In order of arrival.</param>
    /// <param name="isStampedAtEnd">Whether the file's format says that its date and time are a job's end.</param>
    public static string? Describe(TraceColumn column, JobRows rows, bool isStampedAtEnd)
    {
        const string Hidden = "Any time that jobs waited before they started is hidden, so the real waits may be longer.";
        string name = Spelling.Quote(column.Name);
        if (column.Role != ColumnRole.Arrival)
        {
            string start = column.Role == ColumnRole.Start ? name : $"{name} less the size";
            return $"With no --arrival-column, each job's start ({start}) stands in for its arrival. {Hidden}";
        }

        string words = WordBreak().Replace(column.Name, " ");
        string? sign = words switch
        {
            _ when EndWord().IsMatch(words) || LoggersStamp().IsMatch(column.Name) => "judging by its name",
            _ when isStampedAtEnd && words.EndsWith("time", StringComparison.OrdinalIgnoreCase) => "as is usual in a W3C log",
            _ when FitEnds(rows) => "since counted back from them, jobs start just as others start or end",
            _ => null,
        };
        if (sign is not null)
        {
            return $"The arrivals in {name} look like end times, {sign}. Taken as arrivals, end times hide the queueing, and waits come out too short. "
                + "If they are, name the column with --end-column (TraceOptions.EndColumn) instead, and give a true arrival column if there is one.";
        }

        return StartWord().IsMatch(words) ? $"The arrivals in {name} look like start times, judging by its name. {Hidden}" : null;
    }

    // A worker takes its next job as the last one ends, and a burst starts together. So if the times are ends, the starts that they imply
    // coincide with other events. If they are arrivals, which know nothing of sizes, counting back fits no better than counting forward.
    private static bool FitEnds(JobRows rows)
    {
        int count = Math.Min(rows.Count, MostJobs);
        int first = (rows.Count - count) / 2;
        double[] back = DistancesToEvents(rows, first, count, direction: -1);
        double[] forward = DistancesToEvents(rows, first, count, direction: 1);
        int forEnds = 0;
        int against = 0;
        for (int i = 0; i < count; i++)
        {
            forEnds += Nearer * back[i] < forward[i] ? 1 : 0;
            against += Nearer * forward[i] < back[i] ? 1 : 0;
        }

        // Clear in proportion, and 4 standard deviations from an even vote.
        return forEnds > 2 * against && forEnds > count / 10 && forEnds - against > 4 * Math.Sqrt(forEnds + against);
    }

    /// <summary>For each job, how far its other end lies from the nearest start or end of another job.</summary>
    private static double[] DistancesToEvents(JobRows rows, int first, int count, int direction)
    {
        double[] times = new double[2 * count];
        for (int i = 0; i < count; i++)
        {
            times[i] = (rows[first + i].Arrival - rows[first].Arrival) / 1e9;
            times[count + i] = times[i] + (direction * rows[first + i].Size);
        }

        int[] events = [.. Enumerable.Range(0, times.Length)];
        Array.Sort(times, events);
        double[] distances = new double[count];
        for (int at = 0; at < events.Length; at++)
        {
            if (events[at] - count is >= 0 and int job)
            {
                // The floor keeps the rounding of doubles from casting votes.
                distances[job] = 1e-7 + Math.Min(DistanceTo(at, -1, job), DistanceTo(at, 1, job));
            }
        }

        return distances;

        double DistanceTo(int at, int step, int job)
        {
            int other = at + step;
            other += (uint)other < events.Length && events[other] == job ? step : 0;
            return (uint)other < events.Length ? Math.Abs(times[other] - times[at]) : double.PositiveInfinity;
        }
    }

    [GeneratedRegex(@"(?<=\p{Ll})(?=\p{Lu})|[\W_]+")]
    private static partial Regex WordBreak();

    [GeneratedRegex(@"\b(end(ed)?|finish(ed)?|finali[sz]ed|complet(ed?|ion)|done|stop(ped)?|succeeded|responded)(at|on|time|date)?\b", RegexOptions.IgnoreCase)]
    private static partial Regex EndWord();

    [GeneratedRegex(@"\b(start(ed)?|attempted|fired)(at|on|time|date)?\b", RegexOptions.IgnoreCase)]
    private static partial Regex StartWord();

    // When the line was written, which for a line that knows the run time is after the job.
    [GeneratedRegex("^(@t|@timestamp|time_local|time_iso8601|msec|log(ged)?_?(at|time))$", RegexOptions.IgnoreCase)]
    private static partial Regex LoggersStamp();
}
