using Spectre.Console;
using Waitwise;

namespace FolderJobs;

/// <summary>Everything the example shows. On a terminal a table is redrawn in place; in a file or a pipe, a line is added now and then.</summary>
internal sealed class Screen(IAnsiConsole console, bool isLive)
{
    private const int SecondsBetweenLines = 4;

    /// <summary>A path may hold characters that would drive a terminal.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c => char.IsControl(c) ? '?' : c));

    public void ShowFolder(FolderContents files)
    {
        Line($"Read {Size(files.Bytes)} from {files.Files:N0} {(files.Files == 1 ? "file" : "files")} in");
        Line($"  {files.Folder}");
        if (files.IsSample)
        {
            Line("That is only a part of the folder, which is enough.");
        }

        if (files.Unreadable > 0)
        {
            Line($"Files or folders skipped because they could not be read: {files.Unreadable:N0}");
        }

        Line("Sizing three kinds of job to this machine:");
    }

    public void ShowPlan(Plan plan)
    {
        foreach (var (kind, bytes, _) in plan.Classes)
        {
            string batches = kind.BatchSize > 1 ? $", in batches of {kind.BatchSize}" : "";
            Line($"  {kind.Name,-8} {kind.Verb} {Size(bytes)} in about {Time(kind.MeanSize)}; {kind.Rate} a second{batches}");
        }

        Line($"Each target is {Plan.Slack} times the mean wait simulated for serving them in that order.");
        Line("");
    }

    public async Task<TrialResult> WatchAsync(string title, TimeSpan length, Func<Action<DispatcherSnapshot>, Task<TrialResult>> run)
    {
        if (isLive)
        {
            return await console.Live(Text.Empty).AutoClear(true).StartAsync(live => run(now => live.UpdateTarget(LiveTable(title, length, now))));
        }

        Line($"{title}: mean wait so far / target");
        double nextLine = SecondsBetweenLines;
        return await run(now =>
        {
            if (now.Elapsed.TotalSeconds >= nextLine)
            {
                nextLine += SecondsBetweenLines;
                Line($"{now.Elapsed.TotalSeconds,4:0}s  {string.Join("  ", ByUrgency(now).Select(c => $"{c.Name} {Time(c.MeanWait)}/{Time(c.TargetWait)}"))}");
            }
        });
    }

    public void ShowComparison(DispatcherSnapshot waitwise, DispatcherSnapshot fifo)
    {
        var table = NewTable("Class", "Jobs", "Target", "Waitwise mean", "p95", "FIFO mean", "p95");
        foreach (var (ours, theirs) in ByUrgency(waitwise).Zip(ByUrgency(fifo)))
        {
            table.AddRow(new Text(ours.Name), Cell($"{ours.Completed}"), Cell(Time(ours.TargetWait)), Verdict(ours), Cell(Time(ours.P95Wait)), Verdict(theirs), Cell(Time(theirs.P95Wait)));
        }

        if (!isLive)
        {
            Line("");
        }

        Line("Waits for the same jobs, arriving at the same times, on one worker:");
        console.Write(table);
        Line($"Waitwise met {CountMet(waitwise)} of {waitwise.Classes.Count} targets, and FIFO met {CountMet(fifo)}. The worker was {Busy(waitwise):0%} and {Busy(fifo):0%} busy.");
        if (CountMet(waitwise) < waitwise.Classes.Count)
        {
            Line("Targets assume the speed measured at the start. Was another program busy?");
        }
    }

    public void ShowRecording(ITraceRecorder recorder)
    {
        if (recorder.Path is { } path)
        {
            Line($"Recorded {recorder.WrittenRows:N0} jobs in {path}");
        }
    }

    private static Rows LiveTable(string title, TimeSpan length, DispatcherSnapshot now)
    {
        var table = NewTable("Class", "Done", "Waiting", "Oldest", "Target", "Mean wait", "p95");
        foreach (var c in ByUrgency(now))
        {
            table.AddRow(new Text(c.Name), Cell($"{c.Completed}"), Cell($"{c.Waiting}"), Cell(Time(c.OldestAge)), Cell(Time(c.TargetWait)), Verdict(c), Cell(Time(c.P95Wait)));
        }

        string order = now.Policy == nameof(PolicyKind.Fifo) ? "order of arrival" : string.Join(" > ", now.Order);
        return new Rows(new Text($"{title}: {Math.Min(now.Elapsed.TotalSeconds, length.TotalSeconds):0}s of {length.TotalSeconds:0}s", Style.Parse("bold")), table, new Text($"Serving: {order}"));
    }

    private static Table NewTable(string first, params string[] others)
    {
        var table = new Table().RoundedBorder().AddColumn(first);
        return table.AddColumns([.. others.Select(name => new TableColumn(name).RightAligned().NoWrap())]);
    }

    private static IEnumerable<ClassSnapshot> ByUrgency(DispatcherSnapshot snapshot) => WorkKind.All.Select(kind => snapshot[kind.Name]);

    private static bool IsMet(ClassSnapshot c) => c.MeanWait <= c.TargetWait;

    private static int CountMet(DispatcherSnapshot snapshot) => snapshot.Classes.Count(IsMet);

    private static double Busy(DispatcherSnapshot snapshot) => snapshot.BusyTime / snapshot.Elapsed;

    // Padded, so that the columns hold still as the figures change.
    private static Text Cell(string text) => new(text.PadLeft(5));

    private static Text Verdict(ClassSnapshot c) => new($"{Time(c.MeanWait),6} {(IsMet(c) ? "   met" : "MISSED")}", new Style(IsMet(c) ? Color.Green : Color.Red));

    private static string Time(TimeSpan? time) => time.GetValueOrDefault().TotalMilliseconds switch
    {
        < 9.95 and var ms => $"{ms:0.#}ms",
        < 999.5 and var ms => $"{ms:0}ms",
        var ms => $"{ms / 1000:0.0#}s",
    };

    private static string Size(double bytes) => bytes switch
    {
        < 1e3 => $"{bytes:0} bytes",
        < 1e6 => $"{bytes / 1e3:0} kB",
        _ => $"{bytes / 1e6:0.#} MB",
    };

    // Past the console's renderer, which would break a long path in two.
    private void Line(string text) => console.Profile.Out.Writer.WriteLine(Printable(text));
}
