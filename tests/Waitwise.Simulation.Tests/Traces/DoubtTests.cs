using static System.FormattableString;

namespace Waitwise.Simulation.Tests.Traces;

/// <summary>A reading that may be wrong has a note, and a sound one has none.</summary>
public class DoubtTests
{
    [Theory]
    [InlineData("arrival_s,class,size_ms\n0,a,5\n1,a,7")]
    [InlineData("arrival,class,size\n2025-03-14 10:00,a,5ms\n2025-03-14 10:01,a,0")]
    [InlineData("arrival,class,size\n2025-03-14,a,3-13:20:31\n2025-03-15,a,00:10:00")]
    public void A_file_that_states_its_units_has_no_note(string text) => Assert.Empty(Sample.Read(text).Notes);

    [Theory]
    [InlineData("arrival,class,size\n0s,a,0.5", "Sizes were read as seconds")]
    [InlineData("arrival,class,size\n0,a,1s", "Arrivals were read as seconds")]
    [InlineData("arrival,class,start,end\n0s,a,1,2", "Starts and ends were read as seconds")]
    [InlineData("arrival,class,start,end\n0s,a,1741944413000,1741944414000", "Starts and ends were read as milliseconds")]
    [InlineData("arrival,class,start,end\n0s,a,1s,2s", "the time from 'start' to 'end'")]
    [InlineData("start,class,end\n0s,a,0s\n1s,a,2s", "sizes are rough")]
    [InlineData("start,class,size\n0s,a,1s", "start ('start') stands in for its arrival")]
    [InlineData("# waitwise-trace 1\narrival,class,size,wait,outcome,key\n0,a,1,0,Completed,ann\n# end\n", "--key-column key")]
    public void Whatever_is_assumed_is_noted(string text, string note) =>
        Assert.Contains(Sample.Read(text).Notes, said => said.Contains(note, StringComparison.Ordinal));

    [Theory]
    [InlineData(60.125, 38, "", true)]
    [InlineData(0.1, 29.5, "", true)]
    [InlineData(100_000, 63_000, "", true)]
    [InlineData(10, 63_000, "--size-unit s", true)]
    [InlineData(60.125, 38, "--size-unit ms", false)]
    [InlineData(60.125, 38.5, "", false)]
    [InlineData(60, 38, "", false)]
    [InlineData(0.01, 0.05, "", false)]
    [InlineData(100_000, 63_000, "--size-unit s", false)]
    public void Sizes_that_no_real_jobs_have_are_called_implausible(double gap, double size, string flags, bool isImplausible)
    {
        var trace = Sample.Read(Sample.Header + string.Concat(Enumerable.Range(0, 12).Select(i => Invariant($"{i * gap}s,a,{size}\n"))), Sample.Flags(flags));

        Assert.Equal(isImplausible, Says(trace, "implausible"));
    }

    [Theory]
    [InlineData("completed_at", true)]
    [InlineData("EndTime", true)]
    [InlineData("FINISHEDAT", true)]
    [InlineData("Data.SucceededAt", true)]
    [InlineData("@t", true)]
    [InlineData("time_local", true)]
    [InlineData("enqueued_at", false)]
    [InlineData("send_time", false)]
    [InlineData("PendingSince", false)]
    public void A_name_can_suggest_end_times(string name, bool isEnd) =>
        Assert.Equal(isEnd, Says(Sample.Read($"{name},class,size\n0,a,1", new TraceOptions { ArrivalColumn = name }), "--end-column"));

    [Fact]
    public void The_stamps_of_a_W3C_log_are_end_times() =>
        Assert.True(
            Says(Sample.Read("#Fields: date time class size\n2025-03-14 10:00:00 a 1", new TraceOptions { ArrivalColumn = "date+time" }), "--end-column"));

    [Theory]
    [InlineData(0, "20ms", true)]
    [InlineData(0, "2s", false)]
    [InlineData(3, "20ms", false)]
    public void Ends_that_are_rounded_more_coarsely_than_jobs_are_long_are_noted(int digits, string size, bool isNoted)
    {
        var rows = Enumerable.Range(0, 100).Select(i => Invariant($"{Math.Round(i * 0.21, digits)}s,a,{size}\n"));

        Assert.Equal(isNoted, Says(Sample.Read("end,class,size\n" + string.Concat(rows)), "rounded to the second"));
    }

    [Fact]
    public void Sizes_under_two_names_are_noted() => Assert.True(Says(
        Sample.Read("{\"arrival\":0,\"class\":\"a\",\"took\":1}\n{\"arrival\":0,\"class\":\"a\",\"tookMs\":1}", new TraceOptions { SizeColumn = "took" }),
        "both 'took' and 'tookMs'"));

    [Theory]
    [InlineData(1, 0.4, 1000, 6)]
    [InlineData(1, 0.9, 100, 6)]
    [InlineData(1, 0.8, 1000, 3)]
    [InlineData(4, 0.8, 1000, 6)]
    [InlineData(16, 0.9, 2000, 6)]
    public void The_data_can_suggest_end_times(int workers, double load, int jobs, int digits)
    {
        for (int seed = 0; seed < 5; seed++)
        {
            var served = Serve(workers, load, jobs, new Random(seed));

            Assert.True(Says(Read(served.Select(job => (Math.Round(job.End, digits), job.Size))), "--end-column"), $"Seed {seed}");
            Assert.False(Says(Read(served.Select(job => (Math.Round(job.Arrival, digits), job.Size))), "--end-column"), $"Seed {seed}");
            Assert.False(Says(Read(served.Select(job => (Math.Round(job.End - job.Size, digits), job.Size))), "--end-column"), $"Seed {seed}");
        }

        static JobTrace Read(IEnumerable<(double Time, double Size)> rows) =>
            Sample.Read(Sample.Header + string.Concat(rows.Select(row => Invariant($"{row.Time:F6},a,{row.Size:F6}\n"))));
    }

    private static bool Says(JobTrace trace, string words) => trace.Notes.Any(note => note.Contains(words, StringComparison.Ordinal));

    /// <summary>An M/M/c queue in order of arrival, with a mean size of 50 ms.</summary>
    private static List<(double Arrival, double End, double Size)> Serve(int workers, double load, int jobs, Random random)
    {
        List<(double, double, double)> served = [];
        double[] free = new double[workers];
        for (double now = 0; served.Count < jobs; now -= Math.Log(1 - random.NextDouble()) * 0.05 / (load * workers))
        {
            double size = -Math.Log(1 - random.NextDouble()) * 0.05;
            Array.Sort(free);
            free[0] = Math.Max(free[0], now) + size;
            served.Add((now, free[0], size));
        }

        return served;
    }
}
