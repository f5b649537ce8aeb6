using System.Text;
using Waitwise.Recording;

namespace Waitwise.Simulation.Tests.Traces;

public class RecordedTraceTests
{
    private const string Start = "# waitwise-trace 1\narrival,class,size,wait,outcome\n";

    private static readonly TraceRow[] Rows =
    [
        new("=SUM(A1), \"é\"", 10.5, 0.25, 0, JobOutcome.Completed),
        new("b", 10, 1.5, 0.75, JobOutcome.Failed),
    ];

    [Fact]
    public void What_the_recorder_writes_reads_back_with_no_notes()
    {
        var trace = Sample.Read(Record(Rows));

        Assert.Equal([new TraceJob(0, "b", 1.5), new TraceJob(0.5, "=SUM(A1), \"é\"", 0.25)], trace);
        Assert.Empty(trace.Notes);
    }

    [Fact]
    public void Recorded_keys_read_back_as_they_were()
    {
        string?[] keys = ["ann", null, "Ann", "=1+1", "'=1", "a,\"b\";c", "two\n# end\nlines", "NULL", "\u001b[2J\0", "ann lee", new('語', 256)];
        var file = new MemoryStream();
        var writer = new TraceWriter(file, maxBytes: 10_000, withKeys: true);
        writer.Begin(DateTimeOffset.UnixEpoch);
        writer.Write([.. keys.Select((key, i) => new TraceRow("a", i, 1, 0, JobOutcome.Completed, key))], dropped: 0, rejected: 0, isLast: true);

        Assert.Equal(keys, Sample.Read(file.ToArray(), new TraceOptions { KeyColumn = "key" }).Select(job => job.Key));
        Assert.Equal(keys.Select(_ => (string?)null), Sample.Read(file.ToArray()).Select(job => job.Key));
    }

    // Spelled out, so that no change to the writer can change what is tested.
    [Fact]
    public void A_recording_of_release_1_0_opens_whole()
    {
        var trace = Sample.Read(""""
            # waitwise-trace 1
            # started 2026-03-14T09:26:53Z
            arrival,class,size,wait,outcome
            1.5000000,preview,0.0024232,0.0060471,Completed
            1.0000000,"'=mail, ""bulk""",0.2500000,0.0000000,Failed
            # dropped 2
            # rejected 3
            2.0000000,preview,,2.0000000,Expired
            3.2500000,NULL,0.1250000,0.0000000,Cancelled
            # end

            """");

        Assert.Equal([new(0, "=mail, \"bulk\"", 0.25), new(0.5, "preview", 0.0024232), new(1, "preview", 0.0024232), new TraceJob(2.25, "NULL", 0.125)], trace);
        Assert.Collection(
            trace.Notes,
            note => Assert.Contains("did not keep up: 2", note),
            note => Assert.Contains("no row: 3", note),
            note => Assert.Contains("never ran: 1", note));
    }

    [Fact]
    public void A_recording_cut_at_any_byte_gives_its_whole_rows_and_says_so()
    {
        byte[] whole = Record([Rows[1], .. Rows]);
        int[] rowEnds = [.. whole.Index().Where(entry => entry.Item == '\n').Select(entry => entry.Index + 1).Skip(3).SkipLast(1)];

        for (int length = rowEnds[0]; length < whole.Length; length++)
        {
            var trace = Sample.Read(whole[..length]);

            Assert.Equal(rowEnds.Count(end => end <= length), trace.Count);
            Assert.Contains(trace.Notes, note => note.Contains("not closed", StringComparison.Ordinal));
            Assert.Equal(!rowEnds.Contains(length), trace.Notes.Contains($"Line {trace.Count + 4} is unfinished, and was left out."));
        }
    }

    [Fact]
    public void What_the_recorder_missed_is_in_the_notes() => Assert.Collection(
        Sample.Read(Record([.. Enumerable.Repeat(Rows[1], 100)], dropped: 1200, rejected: 7)).Notes,
        note => Assert.Contains("did not keep up: 1,200", note),
        note => Assert.Contains("no row: 7", note),
        note => Assert.Contains("size limit", note));

    [Fact]
    public void Jobs_that_never_ran_take_the_sizes_of_their_class_in_turn()
    {
        var trace = Sample.Read(Start + "0,a,,9,Expired\n1,a,1,0,Completed\n2,b,7,0,Completed\n3,a,2,0,Completed\n4,a,,9,Cancelled\n5,a,,9,HandedBack\n# end\n");

        Assert.Equal([1, 1, 7, 2, 2, 1], trace.Select(job => job.Size));
        Assert.Contains("'a' that never ran: 3", Assert.Single(trace.Notes));
    }

    [Fact]
    public void A_recording_that_a_spreadsheet_saved_again_is_still_one() =>
        Assert.Equal([0.5, 0.5], Sample.Read("# waitwise-trace 1;;\r\narrival;class;size\r\n0,1;a;0,5\r\n0,2;a;\r\n# end;;\r\n").Select(job => job.Size));

    [Theory]
    [InlineData("# waitwise-trace 2\narrival,class,size\n0,a,1\n", "Update it")]
    [InlineData(Start + "0,a,1,0,Completed\n1,b,,9,Expired\n", "No job of class 'b' ran")]
    [InlineData(Start + "0,a,1,0,Completed\n" + Start, "second recording")]
    public void A_recording_that_cannot_be_used_is_refused(string text, string cause) => Assert.Contains(cause, Sample.Refuse(text).Message);

    [Fact]
    public void Only_a_recording_has_remarks() => Assert.Equal("#1", Sample.Read(Encoding.UTF8.GetBytes("class,arrival,size\n#1,0,1"))[0].ClassName);

    private static byte[] Record(TraceRow[] rows, long dropped = 0, long rejected = 0)
    {
        var file = new MemoryStream();
        var writer = new TraceWriter(file, maxBytes: 1024);
        writer.Begin(DateTimeOffset.UnixEpoch);
        _ = writer.Write(rows, dropped, rejected, isLast: true);
        return file.ToArray();
    }
}
