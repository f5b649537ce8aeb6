using System.Text;
using static Waitwise.Simulation.Tests.Engine.Setups;

namespace Waitwise.Simulation.Tests.Scenarios;

public sealed class ScenarioTests : IDisposable
{
    private const string Untidy = """
        // Saved by hand.
        {
          "waitwise": { "POLICY": "fifo", "classes": { "Café": { "targetwait": "50 ms", }, "idle": {} }, },
          /* The trace lies beside this file. */
          "WORKLOAD": { "trace": "logs\\jobs.csv", "utilization": "0.5", },
        }
        """;

    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    [Theory]
    [InlineData("utf-8", false, "\n")]
    [InlineData("utf-8", true, "\r\n")]
    [InlineData("utf-16", true, "\r\n")]
    [InlineData("utf-16", false, "\n")]
    [InlineData("utf-16BE", true, "\n")]
    [InlineData("utf-16BE", false, "\n")]
    [InlineData("iso-8859-1", false, "\r")]
    public void Comments_trailing_commas_letter_case_and_encodings_change_nothing(string encodingName, bool hasMark, string lineEnd)
    {
        File.WriteAllText(Path.Combine(_folder.CreateSubdirectory("logs").FullName, "jobs.csv"), "arrival,class,size\n0,café,1\n4,CAFÉ,3\n");
        var encoding = Encoding.GetEncoding(encodingName);

        var scenario = Load([.. hasMark ? encoding.GetPreamble() : [], .. encoding.GetBytes(Untidy.ReplaceLineEndings(lineEnd))]);

        Assert.Equal(
            (PolicyKind.Fifo, Seconds(0.05), 2),
            (scenario.Options.Policy, scenario.Options.Classes["café"].TargetWait, scenario.Options.Classes.Count));
        Assert.Equal([0.5, 1.5], Record(scenario.Options, scenario.Workload).Jobs.Select(job => job.Size));
    }

    [Theory]
    [InlineData(""" "2!=skip" """)]
    [InlineData(""" [ "2=/a/1", "2=/a/2" ] """)]
    [InlineData(""" { "4": "ok" } """)]
    public void A_workload_says_how_to_read_its_trace(string where)
    {
        File.WriteAllText(Path.Combine(_folder.FullName, "jobs.csv"), "1,/a/1,500,ok,ann\n2,skip,1,no,\n4,/a/2,1500,ok,bob\n");

        var scenario = Load(Encoding.UTF8.GetBytes($$"""
            { "Workload": { "Trace": "jobs.csv", "NoHeader": true, "FoldIds": true, "Where": {{where}},
                            "EndColumn": 1, "ClassColumn": "2", "SizeColumn": "3", "SizeUnit": "ms", "KeyColumn": "5" } }
            """));

        Assert.Equal(
            [new(0, "/a/{id}", 0.5) { Key = "ann" }, new TraceJob(2, "/a/{id}", 1.5) { Key = "bob" }],
            ((Workloads.TraceWorkload)scenario.Workload).Trace);
    }

    [Fact]
    public void A_wrong_way_to_read_the_trace_is_refused_with_its_place()
    {
        var error = Assert.Throws<ScenarioException>(
            () => Load("{ \"Workload\": { \"Trace\": \"jobs.csv\",\n\"SizeUnit\": \"kg\", \"Pattern\": \"(\" } }"u8.ToArray()));

        Assert.Collection(
            error.Errors,
            fault => Assert.Contains("Workload:Pattern is '('; it must be a regular expression", fault),
            fault => Assert.Contains("line 2, column 1: Workload:SizeUnit is 'kg'; it must be s, ms", fault));
    }

    [Fact]
    public void Every_option_of_a_trace_is_a_key_that_reaches_the_reader()
    {
        var properties = typeof(TraceOptions).GetProperties().Where(property => property.Name != nameof(TraceOptions.KnownClasses)).ToList();
        var given = new TraceOptions();
        foreach (var setting in TraceSetting.All)
        {
            Assert.Contains(["a=(?<b>)", "true", "ms", "dmy", "UTC", "point", "utf-8"], text => setting.Apply(given, text) is null);
        }

        var filled = new TraceOptions();
        filled.FillFrom(given);

        Assert.Equal(properties.Select(property => property.Name).Order(), TraceSetting.All.Select(setting => setting.Key).Order());
        Assert.All(properties, property => Assert.True(property.GetValue(filled) is not (null or false), property.Name));
    }

    [Fact]
    public void Generated_classes_are_the_same_as_in_code()
    {
        var scenario = Load("""
            { "Workload": { "Jobs": 2e2, "Seed": 7, "Classes": {
                "a": { "Rate": 1, "MeanSize": "15ms", "Distribution": "uniform", "MinSize": "10ms" },
                "b": { "Rate": 2, "MeanSize": "5ms", "Distribution": "Pareto", "Shape": 3, "OnTime": "1s", "OffTime": "2s" },
                "c": { "Rate": 3, "MeanSize": "5ms", "SizeCv": 2 } } } }
            """);
        var expected = Workload.Generate(
            [
                ClassTraffic.Poisson("a", 1, JobSizes.Uniform(Seconds(0.01), Seconds(0.02))),
                ClassTraffic.OnOff("b", 2, JobSizes.Pareto(Seconds(0.005), 3), Seconds(1), Seconds(2)),
                ClassTraffic.Poisson("c", 3, JobSizes.Lognormal(Seconds(0.005), 2)),
            ],
            jobs: 200,
            seed: 7);

        Assert.Equal(Record(scenario.Options, expected).Jobs, Record(scenario.Options, scenario.Workload).Jobs);
    }

    [Fact]
    public void Every_fault_is_listed_with_its_line_and_column()
    {
        var errors = Assert.Throws<ScenarioException>(() => Load("""
            {
              "Waitwise": { "Classes": {
                "a": { "TargetWait": 5 } } },
              "Workload": { "Classes": {
                "a": { "Rte": 1, "MeanSize": "-1s" } } }
            }
            """)).Errors;

        Assert.Collection(
            errors,
            error => Assert.Contains("scenario.json, line 3, column 12: Classes:a:TargetWait is '5'; it must be a duration", error),
            error => Assert.Contains("line 5, column 12: Workload:Classes:a:Rte is not a known key; did you mean Rate?", error),
            error => Assert.Contains("line 5, column 5: Workload:Classes:a:Rate is missing", error),
            error => Assert.Contains("line 5, column 22: Workload:Classes:a:MeanSize is -1s", error));
    }

    [Theory]
    [InlineData("", "must be a JSON object")]
    [InlineData("[1]", "must be a JSON object")]
    [InlineData("{\n 'a' 1 }", "line 2, column 6: this is not valid JSON")]
    [InlineData("{ 'Workload': {} } x", "not valid JSON")]
    [InlineData("{ 'Workload': {}, 'workload': {} }", "'workload' is given twice")]
    [InlineData("{ 'Waitwise': { 'Classes': { 'a': {} } } }", "Workload has no jobs")]
    [InlineData("{ 'Waitwize': {}, 'Workload': { 'Trace': 'x.csv' } }", "there is a section 'Waitwize'")]
    [InlineData("{ 'Workload': { 'Trace': 'x.csv' } }", "there is no such file")]
    [InlineData("{ 'Workload': { 'Trace': 'x.csv', 'Utilization': 0 } }", "Utilization is 0")]
    [InlineData("{ 'Workload': { 'Trace': 'x.csv', 'Jobs': 5 } }", "absent with a trace")]
    [InlineData("{ 'Workload': { 'Classes': { 'a': { 'Rate': 'NaN', 'MeanSize': '1s' } } } }", "Rate is 'NaN'")]
    [InlineData("{ 'Workload': { 'Classes': { 'a': { 'Rate': 1, 'MeanSize': '1s', 'OnTime': '1s' } } } }", "OffTime is missing")]
    [InlineData("{ 'Workload': { 'Classes': { 'a': { 'Rate': 1, 'MeanSize': '1s', 'Shape': 3 } } } }", "unless Distribution is Pareto")]
    [InlineData("{ 'Waitwise': { 'Classes': { 'a': {} } }, 'Workload': { 'Classes': { 'b': { 'Rate': 1, 'MeanSize': '1s' } } } }", "no class 'b'")]
    public void A_wrong_file_is_refused_with_its_cause(string json, string cause) =>
        Assert.Contains(cause, Assert.Throws<ScenarioException>(() => Load(json.Replace('\'', '"'))).Message);

    [Fact]
    public void Any_damage_to_a_file_gives_a_scenario_or_a_printable_error()
    {
        byte[] whole = """{"Waitwise":{"Workers":2,"Classes":{"a":{"TargetWait":"1s"}},"Power":{"Levels":[{"Speed":1,"Watts":2}]}},"Workload":{"Jobs":9,"Classes":{"a":{"Rate":1,"MeanSize":"1s"}}}}"""u8.ToArray();
        string[] splinters = ["", "", "\"", "{", "[", ":", "-", "0", "9e99", "null", "\\u001b", "\\ud800", "\0", "é", "/*"];
        var random = new Random(1);
        int loaded = 0;
        for (int trial = 0; trial < 600; trial++)
        {
            int at = random.Next(whole.Length - 2);
            try
            {
                var scenario = Load([.. whole[..at], .. Encoding.UTF8.GetBytes(splinters[random.Next(splinters.Length)]), .. whole[(at + random.Next(3))..]]);
                loaded += scenario.Options.Classes.Count;
            }
            catch (ScenarioException exception)
            {
                Assert.All(exception.Errors, error => Assert.True(error.Contains("scenario.json", StringComparison.Ordinal)
                    && !error.Any(char.IsControl), error));
            }
        }

        Assert.InRange(loaded, 10, 300);
    }

    public void Dispose() => _folder.Delete(recursive: true);

    private Scenario Load(string json) => Load(Encoding.UTF8.GetBytes(json));

    private Scenario Load(byte[] bytes)
    {
        string path = Path.Combine(_folder.FullName, "scenario.json");
        File.WriteAllBytes(path, bytes);
        return Scenario.Load(path);
    }
}
