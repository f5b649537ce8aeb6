using System.Text;

namespace Waitwise.Simulation.Tests.Traces;

public class RefusalTests
{
    [Fact]
    public void A_message_gives_the_file_the_line_the_column_the_value_and_the_remedy() => Assert.Equal(
        "jobs.csv, line 6, column 'Size', value '-1': A size cannot be negative. Correct it, or leave the row out with --where COLUMN!=VALUE.",
        Sample.Refuse("A title\r\narrival,class,Size,note\r\n0,a,1,\"two\r\nlines\"\r\n\r\n1,a,-1\r\n").Message);

    [Theory]
    [InlineData("NaN", "not a size")]
    [InlineData("Infinity", "not a size")]
    [InlineData("1-25:61:00", "not a size")]
    [InlineData("5 kg", "not a size")]
    [InlineData("1 2", "not a size")]
    [InlineData("1.2.3", "not a size")]
    [InlineData("01:30", "not a size")]
    [InlineData("-1m30s", "negative")]
    [InlineData("1e20", "at most")]
    [InlineData("0,5", "decimal mark")]
    public void A_bad_size_is_refused(string value, string cause) => AssertPlace(Sample.Refuse(Sample.WithSizes("0.5", value)), 3, "size", value, cause);

    [Theory]
    [InlineData("0", "Total", "not a time of arrival")]
    [InlineData("0", "1e10", "100 years")]
    [InlineData("0", "20250314092653", "--arrival-unit")]
    [InlineData("1741944413000", "1741944414", "looks like seconds")]
    [InlineData("0", "2025-03-14", "not a date")]
    [InlineData("0", "1,234", "--decimal")]
    [InlineData("2025-02-28", "2025-02-29", "no such date")]
    [InlineData("2025-03-14", "2025-03-14T24:00", "not a time of arrival")]
    [InlineData("2025-03-14T10:00Z", "2025-03-14T10:01", "--time-zone")]
    [InlineData("01/01/2025", "01/02/2025", "--date-order")]
    [InlineData("13/02/2025", "25/03/14", "year of two digits")]
    [InlineData("13/02/2025", "02/14/2025", "same order")]
    [InlineData("23:59:59", "00:00:01", "midnight")]
    [InlineData("2025-03-30 01:59 CET", "2025-03-30 03:01 CEST", "--time-zone")]
    [InlineData("0", "", "not a time of arrival")]
    public void A_bad_or_ambiguous_arrival_is_refused(string first, string value, string cause) =>
        AssertPlace(Sample.Refuse(Sample.WithArrivals(first, value)), 3, "arrival", value, cause);

    [Theory]
    [InlineData("", null, "empty")]
    [InlineData(Sample.Header + "\n,,\n", null, "no rows")]
    [InlineData("Report\nwhen;class;size\n0;a;1\n", 2, "no column 'arrival'. This line has 'when', 'class', 'size'")]
    [InlineData("0,a,1\n1,a,1\n", 1, "put the header")]
    [InlineData("0,a,1\n" + Sample.Header + "1,a,1\n", 1, "header is below it")]
    [InlineData("arrival,class,size,Size\n0,a,1,2\n", 1, "Both")]
    [InlineData(Sample.Header + "0,a,1,5\n", 2, "4 fields")]
    [InlineData(Sample.Header + "0,a\n", 2, "ends before")]
    [InlineData(Sample.Header + "0, ,1\n", 2, "class name")]
    [InlineData("arrival,class,size,note\n0,a,1,5\" disk\n1,a,1,\n2,a,1,3\" disk\n", 2, "quotation mark")]
    [InlineData("arrival,class,size,note\n0,a,1,\n1,a,1,\"open\n2,a,1,\n", 3, "quotation mark")]
    [InlineData("PK\u0003\u0004", null, "workbook")]
    [InlineData("\u007fELF\u0002\u0001\u0001\0\0\0\0\0\0\0\0\0", null, "not a text file")]
    [InlineData("{\"arrival\":0,\"class\":\"a\",\"size\":1}\n{\"arrival\":1,\"cla", 2, "not valid JSON")]
    [InlineData("{\"arrival\":0,\"job\":{\"class\":\"a\"},\"size\":1}", 1, "This line has 'arrival', 'job.class', 'size'")]
    [InlineData("{\"arrival\":0,\"class\":\"a\",\"size\":1,\"Size\":2}", 1, "Both")]
    [InlineData("[\n{\"arrival\":0,\"class\":\"a\",\"size\":1},\n{\"arr", 1, "of line 3")]
    [InlineData("[]", null, "no rows")]
    public void A_bad_file_is_refused(string text, int? line, string cause)
    {
        var error = Sample.Refuse(text);

        Assert.Equal(line, error.Line);
        Assert.Contains(cause, error.Message);
    }

    [Fact]
    public void A_class_that_the_configuration_lacks_is_refused() =>
        AssertPlace(Sample.Refuse(Sample.Clean, new TraceOptions { KnownClasses = ["aperçu"] }), 3, "class", "archive", "The classes are 'aperçu'");

    [Fact]
    public void A_value_cannot_drive_the_terminal() => Assert.Contains("'\\u001b[2J'", Sample.Refuse(Sample.Header + "0,\u001b[2J,1").Message);

    [Fact]
    public void The_65th_class_is_refused() =>
        AssertPlace(Sample.Refuse(Sample.Header + string.Concat(Enumerable.Range(1, 65).Select(i => $"0,c{i},1\n"))), 66, "class", "c65", "limit of 64");

    [Fact]
    public void The_row_after_the_limit_is_refused()
    {
        Assert.Equal(3, Sample.Read(Sample.Clean, new TraceOptions { MostRows = 3 }).Count);
        Assert.Equal(4, Sample.Refuse(Sample.Clean, new TraceOptions { MostRows = 2 }).Line);
    }

    [Fact]
    public void A_line_may_be_as_long_as_the_limit()
    {
        string longest = Sample.Header + "0,a,1".PadRight(TraceLimits.LineLength);

        Assert.Single(Sample.Read(longest + "\r\n"));
        Assert.Equal(2, Sample.Refuse(longest + " \r\n").Line);
    }

    [Theory]
    [InlineData("", "x", "at most 1,000,000 characters", 2)]
    [InlineData("0,\"a", "x\n", "quotation mark", 40)]
    public void A_row_without_end_is_refused_before_it_fills_memory(string start, string filler, string cause, int megabytes)
    {
        using var pipe = Endless(start, filler);

        var error = Assert.Throws<TraceFormatException>(() => Sample.Read(pipe));

        Assert.Equal(2, error.Line);
        Assert.Contains(cause, error.Message);
        Assert.InRange(pipe.BytesRead, 0, megabytes << 20);
    }

    [Fact]
    public void Cancelling_stops_the_reading_of_a_file_without_end()
    {
        using var cancel = new CancellationTokenSource();
        using var pipe = Endless("", "\n", afterPiece: cancel.Cancel);

        Assert.Throws<OperationCanceledException>(() => Sample.Read(pipe, token: cancel.Token));
    }

    [Theory]
    [InlineData(double.NaN, "a", 1)]
    [InlineData(0, "", 1)]
    [InlineData(0, "a", -1)]
    [InlineData(0, "a", double.NaN)]
    public void A_bad_job_from_code_is_refused_with_its_index(double arrival, string className, double size) =>
        Assert.Contains("index 1", Assert.Throws<ArgumentException>(() => JobTrace.Create([new(0, "a", 1), new(arrival, className, size)])).Message);

    private static PipeStream Endless(string start, string filler, Action? afterPiece = null)
    {
        byte[] piece = Encoding.UTF8.GetBytes(string.Concat(Enumerable.Repeat(filler, 10_000)));
        return new PipeStream(Enumerable.InfiniteSequence(0, 1).Select(i =>
        {
            afterPiece?.Invoke();
            return i == 0 ? Encoding.UTF8.GetBytes(Sample.Header + start) : piece;
        }));
    }

    private static void AssertPlace(TraceFormatException error, long line, string column, string value, string cause)
    {
        Assert.Equal(("jobs.csv", line, column, value), (error.File, error.Line, error.Column, error.Value));
        Assert.Contains(cause, error.Message);
    }
}
