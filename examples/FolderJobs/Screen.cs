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
    }

    public void ShowPlan(Plan plan)
    {
        Line($"Three classes of job share one worker, and {WorkKind.Percentile}% of each should start within its target:");
        foreach (var kind in WorkKind.All)
        {
            string traffic = kind.Early == kind.Late ? $"{kind.Early.Name} throughout" : $"{kind.Early.Name}, then {kind.Late.Name}";
            Line($"  {kind.Name,-8} {Time(kind.Target),5}  {kind.Verb} files; {traffic}");
        }

        Line($"A trickle is {Describe(Traffic.Trickle)}. A rush is {Describe(Traffic.Rushes)}, for a second or so.");
        Line("");
    }

    public async Task<TrialResult> WatchAsync(string title, TimeSpan length, Func<Action<DispatcherSnapshot>, Task<TrialResult>> run)
    {
        if (isLive)
        {
            var display = console.Live(Text.Empty).AutoClear(true);
            return await display.StartAsync(live => run(now => live.UpdateTarget(LiveTable(title, length, now))));
        }

        Line($"{title}: p{WorkKind.Percentile} wait so far / target");
        double nextLine = SecondsBetweenLines;
        return await run(now =>
        {
            if (now.Elapsed.TotalSeconds >= nextLine)
            {
                nextLine += SecondsBetweenLines;
                var classes = ByUrgency(now).Select(c => $"{c.Name} {Time(c.P95Wait)}/{Time(c.TargetWait)}");
                Line($"{now.Elapsed.TotalSeconds,4:0}s  {string.Join("  ", classes)}");
            }
        });
    }

    public void ShowComparison(Plan plan, TrialResult waitwise, TrialResult priority, TrialResult fifo)
    {
        TrialResult[] runs = [waitwise, priority, fifo];
        var table = NewTable("Class", "Jobs", "Target", "Waitwise", "Strict priority", "FIFO");
        foreach (var kind in WorkKind.All)
        {
            var verdicts = runs.Select(run => Verdict(run.Waits.PercentileOf(kind), kind.Target));
            table.AddRow([new Text(kind.Name), Cell($"{waitwise.Final[kind.Name].Completed}"), Cell(Time(kind.Target)), .. verdicts]);
        }

        if (!isLive)
        {
            Line("");
        }

        Line($"The time within which {WorkKind.Percentile}% of jobs started, for the same jobs at the same times:");
        console.Write(table);
        Line($"Waitwise met {CountMet(waitwise)} of {WorkKind.All.Count} targets, strict priority {CountMet(priority)} and FIFO {CountMet(fifo)}.");
        Line($"The worker was {Busy(waitwise):0%}, {Busy(priority):0%} and {Busy(fifo):0%} busy.");
        var (meeting, tried) = plan.SimulateFixedOrders();
        Line($"Simulated on these jobs, {meeting} of the {tried} fixed orders of the classes meet every target.");
        if (CountMet(waitwise) < WorkKind.All.Count)
        {
            Line("The jobs were sized at the speed measured at the start. Was another program busy?");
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
        var table = NewTable("Class", "Done", "Waiting", "Oldest", "Mean wait", "Target", "p95");
        foreach (var c in ByUrgency(now))
        {
            string[] figures = [$"{c.Completed}", $"{c.Waiting}", Time(c.OldestAge), Time(c.MeanWait), Time(c.TargetWait)];
            table.AddRow([new Text(c.Name), .. figures.Select(Cell), Verdict(c.P95Wait, c.TargetWait)]);
        }

        string order = now.Policy == nameof(PolicyKind.Fifo) ? "order of arrival" : string.Join(" > ", now.Order);
        string progress = $"{title}: {Math.Min(now.Elapsed.TotalSeconds, length.TotalSeconds):0}s of {length.TotalSeconds:0}s";
        string rushing = WorkKind.All.First(kind => (now.Elapsed < length / 2 ? kind.Early : kind.Late) == Traffic.Rushes).Name;
        return new Rows(new Text(progress, Style.Parse("bold")), table, new Text($"Rushing: {rushing}. Serving: {order}"));
    }

    private static Table NewTable(string first, params string[] others)
    {
        var table = new Table().RoundedBorder().AddColumn(first);
        return table.AddColumns([.. others.Select(name => new TableColumn(name).RightAligned().NoWrap())]);
    }

    private static IEnumerable<ClassSnapshot> ByUrgency(DispatcherSnapshot snapshot) => WorkKind.All.Select(kind => snapshot[kind.Name]);

    private static int CountMet(TrialResult run) => WorkKind.All.Count(run.Waits.Meets);

    private static double Busy(TrialResult run) => run.Final.BusyTime / run.Final.Elapsed;

    private static string Describe(Traffic traffic) => $"{traffic.Rate} jobs of {Time(traffic.MeanSize)} a second";

    // Padded, so that the columns hold still as the figures change.
    private static Text Cell(string text) => new(text.PadLeft(5));

    private static Text Verdict(TimeSpan wait, TimeSpan? target) => wait <= target
        ? new Text($"{Time(wait),6}    met", new Style(Color.Green))
        : new Text($"{Time(wait),6} MISSED", new Style(Color.Red));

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
