using System.Text;

namespace Waitwise.Simulation.Tests.Traces;

/// <summary>The same three jobs as different systems write them in JSON, among records that are no finished jobs.</summary>
public class JsonLayoutTests
{
    private const string Spans = "--rows resourceSpans.scopeSpans.spans --start-column startTimeUnixNano --end-column endTimeUnixNano";

    private const string Otlp = """
        {"resourceSpans":[{"resource":{"attributes":[{"key":"service.name","value":{"stringValue":"shop"}}]},"scopeSpans":[{"scope":{"name":"web"},"spans":[
          {"name":"mail","kind":2,"startTimeUnixNano":"1741944413000000000","endTimeUnixNano":"1741944413250000000",
           "attributes":[{"key":"job.queue","value":{"stringValue":"mail"}},{"key":"tries","value":{"intValue":"1"}}],"events":[{"name":"sent"}]},
          {"name":"select","kind":3,"parentSpanId":"01","startTimeUnixNano":"1741944413100000000","endTimeUnixNano":"1741944413200000000"}]},
          {"spans":[{"name":"reports","kind":2,"startTimeUnixNano":1741944414500000000,"endTimeUnixNano":1741944416500000000,
           "attributes":[{"key":"job.queue","value":{"stringValue":"reports"}}]}]}]},
         {"scopeSpans":[{"spans":[{"name":"other","kind":2,"startTimeUnixNano":"1741944415000000000","endTimeUnixNano":"1741944416000000000"}]}]}]}
        {"resourceMetrics":[]}
        {"resourceSpans":[{"resource":{"attributes":[{"key":"service.name","value":{"stringValue":"shop"}}]},"scopeSpans":[{"spans":[
          {"name":"mail","kind":2,"parentSpanId":"","startTimeUnixNano":"1741944423000000000","endTimeUnixNano":"1741944423125000000",
           "attributes":[{"key":"job.queue","value":{"stringValue":"mail"}}]}]}]}]}
        """;

    private static readonly TraceJob[] Jobs = [new(0, "mail", 0.25), new(1.5, "reports", 2), new(10, "mail", 0.125)];

    [Theory]
    // An array, and pages of one.
    [InlineData("", """
        [ {"arrival":0,"class":"mail","size":0.25}, /* late */ {"arrival":1.5,"class":"reports","size":2}, null, ][
          [{"arrival":10,"class":"mail","size":0.125}, {"arrival":11,"class":"mail","size":null}], [] ]
        """)]

    // OpenTelemetry, by attribute, by root spans, and by the service of the batch.
    [InlineData(Spans + " --class-column attributes.job.queue", Otlp)]
    [InlineData(Spans + " --class-column name --where parentSpanId= --where name!=other", Otlp)]
    [InlineData(Spans + " --class-column name --where kind=2 --where resourceSpans.resource.attributes.service.name=shop", Otlp)]

    // Jaeger
    [InlineData("--rows .data[].spans[] --start-column startTime --size-column duration --size-unit us --class-column operationName --where tags.span.kind=server", """
        {"data":[{"spans":[
          {"operationName":"mail","startTime":1741944413000000,"duration":250000,"tags":[{"key":"span.kind","type":"string","value":"server"}]},
          {"operationName":"sql","startTime":1741944413100000,"duration":9,"tags":[{"key":"span.kind","type":"string","value":"client"}]}],"processes":{}},
         {"spans":[
          {"operationName":"reports","startTime":1741944414500000,"duration":2000000,"tags":[{"key":"span.kind","value":"server"}]},
          {"operationName":"mail","startTime":1741944423000000,"duration":125000,"tags":[{"key":"span.kind","value":"server"}]}]}],"errors":null}
        """)]

    // Serilog, where other events have a time under a like name, and the console's own lines come between.
    [InlineData("--end-column @t --class-column RequestPath --size-column Elapsed --size-unit ms", """
        Building...
        {"@t":"2025-03-14T09:26:53.1Z","RequestPath":"query","elapsed":"1,200"}
        {"@t":"2025-03-14T09:26:53.25Z","RequestPath":"mail","Elapsed":250,"@r":["250.0"]}
        {"@t":"2025-03-14T09:26:53.26Z","RequestPath":"mail","ElapsedMilliseconds":260}
        [09:26:54 WRN] not JSON
           at Shop.Program.Main()
        {"@t":"2025-03-14T09:26:55Z","RequestPath":"reports"}
        {"@t":"2025-03-14T09:26:56.5Z","RequestPath":"reports","Elapsed":2000}
        {"@t":"2025-03-14T09:27:03.125Z","RequestPath":"mail","Elapsed":125}
        """)]

    // GitHub's pages of jobs, by the runner's label.
    [InlineData("--rows jobs --arrival-column created_at --start-column started_at --end-column completed_at --class-column labels.0", """
        {"total_count":4,"jobs":[
          {"labels":["mail","x64"],"created_at":"2025-03-14T09:26:53Z","started_at":"2025-03-14T09:30:00Z","completed_at":"2025-03-14T09:30:00.25Z",
           "steps":[{"started_at":"2025-03-14T09:30:00Z","completed_at":"2025-03-14T09:30:00Z"}]},
          {"labels":["reports"],"created_at":"2025-03-14T09:26:54.5Z","started_at":"2025-03-14T09:31:00Z","completed_at":"2025-03-14T09:31:02Z"}]}{"jobs":[
          {"labels":["mail"],"created_at":"2025-03-14T09:27:03Z","started_at":"2025-03-14T09:32:00Z","completed_at":"2025-03-14T09:32:00.125Z"},
          {"labels":["mail"],"created_at":"2025-03-14T09:27:04Z","started_at":"2025-03-14T09:33:00Z","completed_at":"0001-01-01T00:00:00Z"}]}
        """)]

    // A query of Application Insights or Log Analytics.
    [InlineData("--rows tables.rows --arrival-column timestamp --class-column customDimensions.queue --size-column 3 --size-unit ms", """
        {"tables":[{"name":"PrimaryResult","columns":[{"name":"timestamp","type":"datetime"},{"type":"dynamic","name":"customDimensions"},{"name":"duration"}],"rows":[
          ["2025-03-14T09:26:53Z","{\"queue\":\"mail\"}",250],["2025-03-14T09:26:54.5Z",{"queue":"reports"},2000],["2025-03-14T09:27:03Z","{\"queue\":\"mail\"}",125]]}]}
        """)]

    // CloudWatch's events, and its query results.
    [InlineData("--rows events --end-column timestamp --class-column message.queue --size-column message.took_ms", """
        {"events":[{"timestamp":1741944412000,"message":"START RequestId: 1\n"},
          {"timestamp":1741944413250,"message":"{\"queue\":\"mail\",\"took_ms\":250}\n"},
          {"timestamp":1741944416500,"message":"{\"queue\":\"reports\",\"took_ms\":2000}"},
          {"timestamp":1741944423125,"message":"{\"queue\":\"mail\",\"took_ms\":125}"}]}
        """)]
    [InlineData("--rows results", """
        {"results":[[{"field":"arrival","value":"0"},{"field":"class","value":"mail"},{"field":"size","value":"0.25"}],
          [{"field":"arrival","value":"1.5"},{"field":"class","value":"reports"},{"field":"size","value":"2"}],
          [{"field":"arrival","value":"10"},{"field":"class","value":"mail"},{"field":"size","value":"0.125"}]],"status":"Complete"}
        """)]

    // MongoDB's typed values, in a map by id, in a page whose own size is no job's.
    [InlineData("--rows tasks.*", """
        {"size":20,"tasks":{"a":{"arrival":{"$date":"2025-03-14T09:26:53Z"},"class":"mail","size":{"$numberDouble":"0.25"}},
          "b":{"arrival":{"$date":"2025-03-14T09:26:54.5Z"},"class":"reports","size":2},"c":{"arrival":{"$date":"2025-03-14T09:26:55Z"},"class":"mail"},
          "d":{"arrival":{"$date":"2025-03-14T09:27:03Z"},"class":"mail","size":0.125}}}
        """)]

    // A class that stands above its jobs.
    [InlineData("--rows queues.jobs --class-column queues.name", """
        {"queues":[{"name":"mail","jobs":[{"start":0,"end":0.25},{"start":10,"end":10.125}]},{"name":"reports","jobs":[{"start":1.5,"end":3.5}]}]}
        """)]
    public void A_log_reads_with_its_flags(string flags, string text)
    {
        var trace = Sample.Read(text, Sample.Flags(flags));

        Assert.Equal(Jobs, trace);
        Assert.Equal(["mail", "reports"], trace.ClassNames);
    }

    [Fact]
    public void The_values_of_an_array_are_joined() =>
        Assert.Equal(["self-hosted linux"], Sample.Read("""{"arrival":0,"size":1,"class":["self-hosted","linux"]}""").ClassNames);

    [Theory]
    [InlineData("", "give --rows 'resourceSpans.scopeSpans.spans'")]
    [InlineData("--rows resourceSpans --class-column name", "give --rows 'resourceSpans.scopeSpans.spans'")]
    [InlineData("--rows spans", "no records at 'spans'. It has some at 'resourceSpans.scopeSpans.spans'")]
    [InlineData(Spans + " --class-column name --key-column tenant", "no column 'tenant'")]
    [InlineData(Spans + " --class-column name --where knd=2", "no column 'knd'")]
    [InlineData(Spans + " --class-column name --where kind=server", "values such as '2', '3'")]
    [InlineData(
        "--rows resourceSpans.scopeSpans --class-column spans.name --start-column spans.startTimeUnixNano --end-column spans.endTimeUnixNano",
        "more than once")]
    public void A_refusal_names_the_cause_and_the_flag(string flags, string cause) => Assert.Contains(cause, Sample.Refuse(Otlp, Sample.Flags(flags)).Message);

    [Fact]
    public void JSON_that_a_code_page_breaks_asks_for_the_encoding()
    {
        var japanese = TraceEncoding.Find("shift_jis")!;
        byte[] bytes = japanese.GetBytes("""{"arrival":0,"class":"表","size":1}""");

        Assert.Contains("--encoding", Assert.Throws<TraceFormatException>(() => Sample.Read(bytes)).Message);
        Assert.Equal(["表"], Sample.Read(bytes, new TraceOptions { Encoding = japanese }).ClassNames);
    }

    [Fact]
    public void A_document_is_not_held_in_memory_nor_bound_to_lines()
    {
        const int Records = 40_000;
        string padding = new('x', 500);
        var pieces = Enumerable.Range(0, Records).Select(i => $$"""{"arrival":{{i}},"class":"a","size":1,"note":"{{padding}}"},""").Prepend("{\"jobs\":[").Append("]}");
        byte[] document = Encoding.UTF8.GetBytes(string.Concat(pieces));
        long before = GC.GetAllocatedBytesForCurrentThread();

        var trace = Sample.Read(document, new TraceOptions { Rows = "jobs" });

        Assert.Equal(Records, trace.Count);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, document.Length);
    }

    [Fact]
    public void An_error_far_into_a_document_has_its_line()
    {
        string text = "[\n" + string.Concat(Enumerable.Repeat("{\"arrival\":0,\n\"class\":\"é\",\"size\":1},\n", 5000)) + "{\"arrival\":0,\"class\":\"a\",\"size\":-1}]";

        Assert.Equal(10_002, Sample.Refuse(text).Line);
    }

    [Fact]
    public void A_string_without_end_is_refused_before_it_fills_memory()
    {
        byte[] piece = Encoding.UTF8.GetBytes(new string('x', 65_536));
        using var pipe = new PipeStream(Enumerable.InfiniteSequence(0, 1).Select(i => i == 0 ? "[{\"a\":\""u8.ToArray() : piece));

        Assert.Contains("at most 16,000,000 bytes", Assert.Throws<TraceFormatException>(() => Sample.Read(pipe)).Message);
    }
}
