using System.Text;
using Microsoft.Extensions.Time.Testing;

namespace Waitwise.Simulation.Tests.Traces;

/// <summary>Which rows are jobs, and which of their times count.</summary>
public class RowChoiceTests
{
    private const string Times = "arrival,from,to,class,size\n0,10,12,a,7\n1,13,16,a,5\n";

    [Theory]
    [InlineData("", 1, 7)]
    [InlineData("--start-column from --end-column to", 1, 2)]
    [InlineData("--start-column from --end-column to --size-column size", 1, 7)]
    [InlineData("--end-column to", 1, 7)]
    [InlineData("--start-column arrival --end-column to", 1, 12)]
    [InlineData("--end-column arrival", 3, 7)]
    public void Named_times_win_and_the_others_fill_gaps(string flags, double secondArrival, double firstSize)
    {
        var trace = Sample.Read(Times, Sample.Flags(flags));

        Assert.Equal((secondArrival, firstSize), (trace[1].Arrival, trace[0].Size));
    }

    [Fact]
    public void A_later_row_settles_the_dates_and_numbers_of_an_earlier_one() => Assert.Equal(
        [new(0, "a", 1.25), new TraceJob((12 * 86_400) + 0.75, "a", 0.5)],
        Sample.Read("end\tclass\tsize\n01/02/2025 10:00\ta\t1,250\n13/02/2025 10:00\ta\t0,5\n"));

    [Theory]
    [InlineData("")]
    [InlineData("NULL")]
    [InlineData("\\N")]
    [InlineData("-")]
    [InlineData("None")]
    public void A_row_with_no_size_is_skipped_and_counted(string nothing)
    {
        var trace = Sample.Read(Sample.WithSizes("1", nothing, "2", nothing));

        Assert.Equal([1, 2], trace.Select(job => job.Size));
        Assert.Contains("Rows with no size in 'size' were skipped: 2, the first on line 3.", trace.Notes);
    }

    [Fact]
    public void Each_reason_to_skip_has_its_own_count()
    {
        var trace = Sample.Read(
            "start\n0 a 1 x\n1 a - x\n2 a 1 y=1\n3 a 1 y=1\n\n",
            Sample.Flags(@"--pattern (?<arrival>\d) (?<class>a) (?<size>.) (?<q>.*) --where q!=y=1"));

        Assert.Equal(
            [
                "Lines that do not match --pattern were skipped: 1, on line 1.",
                "Rows with no size in 'size' were skipped: 1, on line 3.",
                "Rows that do not match --where were skipped: 2, the first on line 4.",
            ],
            trace.Notes.Where(note => note.Contains("skipped", StringComparison.Ordinal)));
    }

    [Fact]
    public void Conditions_on_different_columns_must_all_hold() =>
        Assert.Equal(
            [1],
            Sample.Read("arrival,class,size,a,b\n0,c,1,x,y\n0,c,2,x,n\n0,c,oops,n,y\n", Sample.Flags("--where a=X --where b=y")).Select(job => job.Size));

    [Theory]
    [InlineData("/orders/7001/lines/2?full=1&next=/a/3", "/orders/{id}/lines/{id}")]
    [InlineData("GET /v2/6F9619FF-8B86-D011-B42D-00C04FC964FF/?q=a b HTTP/2", "GET /v2/{id}/ HTTP/2")]
    [InlineData("https://shop.example:8080/6f9619ff8b86d011b42d00c04fc964ff", "https://shop.example:8080/{id}")]
    [InlineData("/api/2fa/1.5/top-10", "/api/2fa/1.5/top-10")]
    [InlineData("1/2", "{id}/{id}")]
    public void Ids_are_folded(string name, string folded) =>
        Assert.Equal([folded], Sample.Read($"{Sample.Header}0,{name},1", Sample.Flags("--fold-ids")).ClassNames);

    [Theory]
    [InlineData(Sample.Header + "0,a,NULL\n1,a,\n", "", "no rows of finished jobs. Rows with no size in 'size' were skipped: 2")]
    [InlineData(Times, "--start-column to --end-column from", "line 2, column 'from': The job ends 2s before it starts")]
    [InlineData(Times, "--start-column from --end-column class", "not a time of start or end")]
    [InlineData(Sample.Header + "0,a,1\n1,,1\n", "", "line 3, column 'class', value '': A class name must be")]
    [InlineData("", "--rows jobs", "empty")]
    [InlineData(Times, "--where state=done", "no column 'state'")]
    [InlineData(Times, "--rows jobs", "not JSON")]
    [InlineData("end,class,size\n0,a,1e12\n", "", "--size-unit")]
    [InlineData("arrival,class,done\n0,a,1\n", "--end-column done", "both --start-column and --end-column")]
    [InlineData("at,class,size\n0,a,1\n", "", "give --end-column")]
    [InlineData("0,a,1\n", "", "--no-header")]
    [InlineData("0,a,1\n", "--no-header --arrival-column 1 --class-column 2 --size-column 4", "no column '4'. With --no-header, this line has '1', '2', '3'")]
    [InlineData("192.0.2.1 - - [14/Mar/2025:09:26:53 +0000] \"GET / HTTP/1.1\" 200 5\n", "", "--pattern")]
    [InlineData("a b\n", "--pattern (?<arrival>x)(?<class>y)(?<size>z)", "line 1, value 'a b': Neither this line nor any other matches --pattern")]
    [InlineData("a b\n", "--pattern (?<at>x)(?<class>y)(?<size>z)", "The groups of --pattern are 'at', 'class', 'size'")]
    [InlineData("#Fields: arrival class size\n0 a 1\n#Fields: arrival class\n1 a\n", "", "line 3: There is no column 'size'")]
    [InlineData("#Fields: arrival class size\n0 a 1\n1 a\n", "", "line 3, value '1 a': This line does not fit")]
    [InlineData(
        "arrival,class,data\n0,a,\"{\"\"size\"\":12\"\n",
        "--size-column data.size",
        "line 2, column 'data', value '{\"size\":12': This is not valid JSON")]
    [InlineData("-[ RECORD 1 ]---\narrival | 0\nclass   | a\n", "", "without \\x")]
    [InlineData("<?xml version=\"1.0\"?>\n<Workbook>\n", "", "save it as CSV")]
    [InlineData("PK\u0003\u0004", "", "Save a workbook as CSV")]
    [InlineData("SQLite format 3\0", "", "sqlite3 -csv")]
    public void A_refusal_names_the_cause_and_the_flag(string text, string flags, string cause) =>
        Assert.Contains(cause, Sample.Refuse(text, Sample.Flags(flags)).Message);

    [Fact]
    public void Too_many_classes_suggest_folding() =>
        Assert.Contains("--fold-ids", Sample.Refuse(Sample.Header + string.Concat(Enumerable.Range(0, 65).Select(i => $"0,/orders/{i},1\n"))).Message);

    [Theory]
    [InlineData(Sample.Header, "\n")]
    [InlineData(Sample.Header, ",,\r\n")]
    [InlineData("{\"a\":1}\n", " \n")]
    [InlineData("[", "\n")]
    [InlineData("#Fields: arrival class size\n", "\n")]
    public void Blank_lines_without_end_are_refused(string start, string blank)
    {
        byte[] piece = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(blank, 10_000)));
        using var pipe = new PipeStream(Enumerable.InfiniteSequence(0, 1).Select(i => i == 0 ? Encoding.UTF8.GetBytes(start) : piece));

        Assert.Contains(
            "50,000 blank lines",
            Assert.Throws<TraceFormatException>(() => Sample.Read(pipe, new TraceOptions { MostBlankLines = 50_000 })).Message);
    }

    [Fact]
    public void Space_at_the_end_of_a_line_does_not_keep_it_from_matching() =>
        Assert.Equal(2, Sample.Read("0 a 1 \t\n1 a 2\n", new TraceOptions { Pattern = @"(?<arrival>\d) (?<class>a) (?<size>\d)$" }).Count);

    [Fact]
    public void A_pattern_that_backtracks_without_end_still_reads_the_file()
    {
        var options = new TraceOptions { Pattern = @"^(?<arrival>\d) (?<class>(\w+\s?)+) (?<size>\d)$" };

        Assert.Equal([new TraceJob(0, "a", 2)], Sample.Read($"0 {new string('a', 60)}!\n1 a 2\n", options));
    }

    [Fact]
    public void A_pattern_that_is_slow_on_every_line_is_stopped()
    {
        var clock = new FakeTimeProvider { AutoAdvanceAmount = TimeSpan.FromSeconds(0.3) };
        var options = new TraceOptions { Pattern = "(?=.)(?<arrival>.) (?<class>.) (?<size>.)", Clock = clock };

        var error = Sample.Refuse(string.Concat(Enumerable.Repeat("0 a 1\n", 100)), options);

        Assert.Equal(7, error.Line);
        Assert.Contains("takes too long", error.Message);
    }
}
