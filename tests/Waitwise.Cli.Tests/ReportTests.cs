using System.Xml.Linq;

namespace Waitwise.Cli.Tests;

public sealed class ReportTests : IDisposable
{
    private const string Script = "<script>alert('x')</script>";
    private const string Formula = "=1+[red]1[/]";

    private readonly Sandbox _tool = new();

    public ReportTests() => _tool.Write("names.csv", $"arrival,class,size\n0,{Script},1\n0,{Formula},1\n9,{Formula},1\n");

    [Theory]
    [InlineData("simulate")]
    [InlineData("plan")]
    [InlineData("compare")]
    public async Task A_report_has_all_four_kinds_of_plot_and_needs_no_other_file(string command)
    {
        await _tool.RunAsync($"{command} ./pairs.csv --target a=2s --target b=3s --level eco=0.5:1 --level full=1:4 --report ./report.html");

        var sections = ReadBody().Elements("section").ToList();
        Assert.Equal(["Waits against targets", "Waits over time", "The achievable region", "Power against delay"], sections.Select(section => section.Element("h2")!.Value));
        Assert.Equal([2, 2, 1, 1], sections.Select(section => section.Descendants("svg").Count()));
        Assert.DoesNotMatch(@"src=|href=|url\(|@import|<script", _tool.Read("report.html"));
    }

    [Fact]
    public async Task Bars_and_the_target_line_share_a_scale()
    {
        await _tool.RunAsync("simulate ./pairs.csv --policy Fifo --target b=4s --report ./report.html");

        // Class b waits 1 s: a quarter of the way from 116 to its target at 416.
        var figure = ReadBody().Descendants("figure").First(f => f.Element("figcaption")!.Value == "b");
        Assert.Equal((116, 75), figure.Descendants("rect").Select(bar => ((double)bar.Attribute("x")!, (double)bar.Attribute("width")!)).Single());
        Assert.StartsWith("M416 ", figure.Descendants("path").Single().Attribute("d")!.Value);
    }

    [Fact]
    public async Task A_percentile_is_plotted_as_the_share_of_late_jobs_against_the_share_allowed()
    {
        await _tool.RunAsync("simulate ./pairs.csv --policy Fifo --target b=p75:500ms --report ./report.html");

        // Every job of b is late, and a quarter may be.
        var figures = ReadBody().Descendants("figure").Where(f => f.Element("figcaption")!.Value == "b").ToList();
        Assert.Equal(300, (double)figures[0].Descendants("rect").Single().Attribute("width")!);
        Assert.StartsWith("M191 ", figures[0].Descendants("path").Single().Attribute("d")!.Value);
        Assert.Contains("Jobs later than 500ms", figures[1].Value);
    }

    [Fact]
    public async Task A_policy_has_one_colour_in_every_report_and_Adaptive_is_drawn_last()
    {
        HashSet<(string Policy, string Colour)> seen = [];
        foreach (string command in (string[])["compare", "plan", "simulate --policy Fifo", "simulate --policy Weighted"])
        {
            await _tool.RunAsync($"{command} ./pairs.csv --target a=2s --target b=3s --level eco=0.5:1 --level full=1:4 --report ./report.html");
            var body = ReadBody();
            seen.UnionWith(body.Descendants("rect").Select(bar => (((XElement)bar.PreviousNode!).Value, ColourOf(bar))));
            seen.UnionWith(body.Descendants("i").Where(mark => Enum.TryParse<PolicyKind>(mark.Parent!.Value, out _)).Select(mark => (mark.Parent!.Value, ColourOf(mark))));
            foreach (var plot in body.Descendants("figure").Where(figure => figure.Descendants("li").Any(entry => entry.Value == "Adaptive")))
            {
                Assert.Contains(("Adaptive", ColourOf(plot.Element("svg")!.Elements().Last())), seen);
            }
        }

        Assert.Equal((7, 7, 7), (seen.Count, seen.DistinctBy(pair => pair.Policy).Count(), seen.DistinctBy(pair => pair.Colour).Count()));

        static string ColourOf(XElement element) => element.Attribute("class")!.Value.Split(' ')[0];
    }

    [Theory]
    [InlineData("simulate")]
    [InlineData("plan")]
    [InlineData("compare")]
    public async Task The_report_has_every_note_of_the_reader(string command)
    {
        // Sizes with no unit, and times that look rounded to the minute.
        _tool.Write("bare.csv", "arrival,class,size\n" + string.Concat(Enumerable.Range(0, 200).Select(i => $"{i / 10 * 60},a,1\n")));

        var run = await _tool.RunAsync($"{command} ./bare.csv --report ./report.html");

        string[] notes = [.. run.Error.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => line.Trim()["note: ".Length..])];
        Assert.NotEmpty(notes);
        Assert.Subset(ReadBody().Element("ul")!.Elements().Select(note => note.Value).ToHashSet(), notes.ToHashSet());
    }

    [Fact]
    public void The_timeline_keeps_every_wait_as_its_periods_merge()
    {
        var options = new WaitwiseOptions();
        options.AddClass("a");
        var timeline = new Reports.WaitTimeline(Configuration.Settings.From(options));

        for (int i = 0; i <= 1000; i++)
        {
            timeline.Add(new(i, "a", 1, Wait: i, Simulation.JobFate.Ran, null));
        }

        Assert.Equal(500, timeline.Course("a").Last().MeanSoFar);
        Assert.All(timeline.Course("a"), period => Assert.InRange(period.Time - period.Mean, 0, 1000 / 80.0));
    }

    [Theory]
    [InlineData("simulate")]
    [InlineData("plan")]
    [InlineData("compare")]
    public async Task Class_names_stay_text_in_the_terminal_and_the_report(string command)
    {
        var run = await _tool.RunAsync($"{command} ./names.csv --target {Formula}=5s --report ./report.html");

        Assert.Contains(Formula, run.Output);
        Assert.Empty(ReadBody().Descendants("script"));
        Assert.Contains(ReadBody().Descendants("figcaption"), caption => caption.Value == Script);
    }

    [Fact]
    public async Task The_job_log_holds_no_formula_and_reads_back_with_the_same_names()
    {
        var first = await _tool.RunAsync("simulate ./names.csv --jobs-out ./out.csv --json");

        Assert.Contains($",'{Formula},", _tool.Read("out.csv"));
        Assert.Equal(first.Output, (await _tool.RunAsync("simulate ./out.csv --json")).Output);
    }

    [Fact]
    public async Task Control_characters_never_reach_the_terminal()
    {
        _tool.Write("escape.csv", "arrival,class,size\n0,a,\u001b[2J\n");

        foreach (string line in (string[])["simulate ./escape.csv", "simulate ./\u001b[2J.csv", "\u001b[2J"])
        {
            var run = await _tool.RunAsync(line);

            Assert.Contains("[2J", run.Error);
            Assert.DoesNotContain('\u001b', run.Output + run.Error);
        }
    }

    public void Dispose() => _tool.Dispose();

    private XElement ReadBody()
    {
        string page = _tool.Read("report.html");
        return XElement.Parse(page[page.IndexOf("<body>", StringComparison.Ordinal)..page.IndexOf("</html>", StringComparison.Ordinal)]);
    }
}
