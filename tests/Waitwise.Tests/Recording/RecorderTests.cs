using System.Text;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Waitwise.Recording;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Recording;

public sealed class RecorderTests : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory();

    private string File1 => Path.Combine(_folder.FullName, "jobs.csv");

    public void Dispose() => _folder.Delete(recursive: true);

    [Fact]
    public async Task Every_job_that_ends_has_a_row_and_one_that_never_ran_has_no_size()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 1, b => b.RecordTrace(File1));
        using var cancel = new CancellationTokenSource();
        var gate = await rig.HoldAsync("slow");
        rig.Advance(100);
        var cancelled = rig.Run("spare", token: cancel.Token);
        var waiting = rig.Run("fast");
        Assert.False(rig.Try("fast"));
        rig.Advance(150);
        await cancel.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
        await gate.OpenAsync();
        await waiting;

        await rig.Host.StopAsync();

        Assert.Equal(
            [
                "# waitwise-trace 1",
                "# started 2000-01-01T00:00:00Z",
                "arrival,class,size,wait,outcome",
                "0.1000000,spare,,0.1500000,Cancelled",
                "0.0000000,slow,0.2500000,0.0000000,Completed",
                "0.1000000,fast,0.0000000,0.1500000,Completed",
                "# rejected 1",
                "# end",
            ],
            await File.ReadAllLinesAsync(File1));
        Assert.Equal((File1, 3, 0), Progress(rig));
    }

    [Theory]
    [InlineData(false, "", "", "")]
    [InlineData(true, ",key", ",\"'=ann, lee\"", ",")]
    public async Task Keys_are_recorded_only_when_asked_for(bool withKeys, string header, string keyed, string unkeyed)
    {
        await using var rig = await Rig.StartAsync(build: b => _ = withKeys ? b.RecordTraceWithKeys(File1) : b.RecordTrace(File1));
        await rig.Host.Services.GetRequiredService<IJobDispatcher>().ForKey("=ann, lee").RunAsync("fast", _ => ValueTask.CompletedTask);
        await rig.Run("fast");

        await rig.Host.StopAsync();

        const string Row = "0.0000000,fast,0.0000000,0.0000000,Completed";
        Assert.Equal(["arrival,class,size,wait,outcome" + header, Row + keyed, Row + unkeyed, "# end"], (await File.ReadAllLinesAsync(File1))[2..]);
    }

    [Fact]
    public async Task Each_named_dispatcher_records_its_own_jobs_in_its_own_way()
    {
        string file2 = Path.Combine(_folder.FullName, "gpu.csv");
        await using var rig = await Rig.StartAsync(
            build: b => b.RecordTrace(File1).Services.AddWaitwise("gpu", options => options.AddClass("render")).RecordTraceWithKeys(file2));
        var services = rig.Host.Services;
        await services.GetRequiredKeyedService<IJobDispatcher>("gpu").ForKey("ann").RunAsync("render", _ => ValueTask.CompletedTask);
        await rig.Run("fast");

        await rig.Host.StopAsync();

        Assert.Equal(["0.0000000,fast,0.0000000,0.0000000,Completed", "# end"], (await File.ReadAllLinesAsync(File1))[3..]);
        Assert.Equal(["0.0000000,render,0.0000000,0.0000000,Completed,ann", "# end"], (await File.ReadAllLinesAsync(file2))[3..]);
        Assert.Equal(file2, services.GetRequiredKeyedService<ITraceRecorder>("gpu").Path);
    }

    [Fact]
    public async Task Jobs_that_shutdown_hands_back_are_recorded()
    {
        await using var rig = await Rig.StartAsync(build: b => b.RecordTrace(File1));
        var gate = await rig.HoldAsync();
        Assert.True(rig.Try("fast"));

        await rig.Host.StopAsync(new CancellationToken(canceled: true));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => gate.Done);
        Assert.Contains("0.0000000,fast,,0.0000000,HandedBack", await File.ReadAllLinesAsync(File1));
    }

    [Fact]
    public async Task A_host_that_is_only_disposed_still_closes_its_trace()
    {
        await using (var rig = await Rig.StartAsync(build: b => b.RecordTrace(File1)))
        {
            await rig.Run("fast");
        }

        Assert.EndsWith("Completed\n# end\n", await File.ReadAllTextAsync(File1));
    }

    [Fact]
    public async Task An_earlier_trace_is_kept()
    {
        await File.WriteAllTextAsync(File1, "earlier");

        await using var rig = await RunJobsAsync(1, b => b.RecordTrace(File1));

        Assert.Equal("earlier", await File.ReadAllTextAsync(File1));
        Assert.Equal((Path.Combine(_folder.FullName, "jobs.2.csv"), 1, 0), Progress(rig));
    }

    [Fact]
    public void Restarts_do_not_make_files_without_end()
    {
        for (int i = 0; i < TraceDestination.MostFiles; i++)
        {
            TraceDestination.CreateUnused(File1).Stream.Dispose();
        }

        Assert.Contains("Move or delete", Assert.Throws<IOException>(() => TraceDestination.CreateUnused(File1)).Message);
    }

    [Fact]
    public async Task The_file_stays_within_its_limit_and_the_rest_is_counted()
    {
        await using var rig = await RunJobsAsync(100, b => b.RecordTrace(File1, maxBytes: 1024));

        string[] lines = await File.ReadAllLinesAsync(File1);
        Assert.InRange(new FileInfo(File1).Length, 800, 1024);
        Assert.Equal("# full", lines[^1]);
        Assert.Equal((File1, lines.Length - 4, 100 - (lines.Length - 4)), Progress(rig));
        Assert.Contains(rig.Logs, log => log.Level == LogLevel.Warning && log.Message.Contains("size limit", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_path_that_cannot_be_created_is_logged_and_jobs_run()
    {
        await File.WriteAllTextAsync(File1, "a file, where a folder is needed");

        await using var rig = await RunJobsAsync(3, b => b.RecordTrace(Path.Combine(File1, "jobs.csv")));

        Assert.Equal((null, 0, 3), Progress(rig));
        Assert.IsAssignableFrom<IOException>(Assert.Single(rig.Logs, log => log.Level == LogLevel.Error).Exception);
    }

    [Fact]
    public async Task A_full_disk_is_logged_and_jobs_run()
    {
        using var disk = new Disk(write => _ = write == 0 ? 0 : throw new IOException("No space left on device"));

        await using var rig = await RunJobsAsync(3, disk.Attach);

        Assert.Equal((Disk.Name, 0, 3), Progress(rig));
        Assert.Equal("No space left on device", Assert.Single(rig.Logs, log => log.Level == LogLevel.Error).Exception!.Message);
    }

    [Fact]
    public async Task A_disk_that_hangs_holds_up_no_job_and_the_dropped_rows_are_counted()
    {
        const int Jobs = RowBuffer.Capacity + 500;
        using var recovered = new ManualResetEventSlim();
        using var disk = new Disk(_ => recovered.Wait());
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = Jobs, disk.Attach);

        Assert.All(Enumerable.Range(1, Jobs - 1), _ => Assert.True(rig.Try("fast")));
        await rig.DrainAsync();

        Assert.Equal((0, 500), (Progress(rig).Written, Progress(rig).Dropped));
        recovered.Set();
        await rig.Host.StopAsync();
        Assert.Equal((Disk.Name, RowBuffer.Capacity, 500), Progress(rig));
        Assert.EndsWith("# dropped 500\n# end\n", disk.Text);
        Assert.Single(rig.Logs, log => log.Message.Contains("being dropped", StringComparison.Ordinal));
    }

    [Fact]
    public async Task A_disk_that_hangs_delays_the_end_only_by_the_grace()
    {
        var recovered = new TaskCompletionSource();
        using var disk = new Disk(_ => recovered.Task.Wait());
        await using var rig = await Rig.StartAsync(build: disk.Attach);

        var closing = rig.Host.Services.GetRequiredService<TraceRecorder>().CloseAsync();
        Assert.False(closing.IsCompleted);
        rig.Clock.Advance(TraceRecorder.Grace);

        await closing.WaitAsync(Rig.Patience);
        Assert.Contains(rig.Logs, log => log.Message.Contains("may lack its last rows", StringComparison.Ordinal));
        recovered.SetResult();
    }

    [Fact]
    public async Task Rows_reach_the_disk_each_second_while_the_host_runs()
    {
        using var writes = new SemaphoreSlim(0);
        using var disk = new Disk(_ => { }, () => writes.Release());
        await using var rig = await Rig.StartAsync(build: disk.Attach);
        Assert.True(await writes.WaitAsync(Rig.Patience));
        await rig.Run("fast");

        rig.Clock.Advance(TraceRecorder.Period);

        Assert.True(await writes.WaitAsync(Rig.Patience));
        Assert.EndsWith("fast,0.0000000,0.0000000,Completed\n", disk.Text);
    }

    [Fact]
    public void A_folder_or_a_tiny_limit_is_refused_at_once()
    {
        var builder = new ServiceCollection().AddWaitwise(_ => { });

        Assert.Contains("is a folder", Assert.Throws<ArgumentException>(() => builder.RecordTrace(_folder.FullName)).Message);
        Assert.Throws<ArgumentOutOfRangeException>(() => builder.RecordTrace(File1, maxBytes: 10));
    }

    [Theory]
    [InlineData("plain", "plain")]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("'@home", "''@home")]
    [InlineData("'quoted'", "'quoted'")]
    [InlineData("-a,\"b\"", "\"'-a,\"\"b\"\"\"")]
    [InlineData("a;=b", "\"a;=b\"")]
    public void A_name_stays_text_in_a_spreadsheet(string name, string field) => Assert.Equal(field, CsvText.Escape(name));

    private static (string? Path, long Written, long Dropped) Progress(Rig rig) =>
        rig.Host.Services.GetRequiredService<ITraceRecorder>() is var recorder ? (recorder.Path, recorder.WrittenRows, recorder.DroppedRows) : default;

    private static async Task<Rig> RunJobsAsync(int jobs, Action<WaitwiseBuilder> record)
    {
        var rig = await Rig.StartAsync(build: record);
        await Task.WhenAll(Enumerable.Range(0, jobs).Select(_ => rig.Run("fast")));
        await rig.Host.StopAsync();
        return rig;
    }

    /// <summary>A file whose writes, counted from 0, the test may hold up or fail.</summary>
    private sealed class Disk(Action<int> beforeWrite, Action? afterWrite = null) : MemoryStream
    {
        public const string Name = "disk.csv";

        private int _writes;

        public string Text => Encoding.UTF8.GetString(ToArray());

        public void Attach(WaitwiseBuilder builder) => builder.RecordTrace(Name).Services.AddSingleton(new TraceDestination(() => (this, Name), long.MaxValue));

        public override void Write(ReadOnlySpan<byte> buffer)
        {
            beforeWrite(_writes++);
            Write(buffer.ToArray(), 0, buffer.Length);
            afterWrite?.Invoke();
        }
    }
}
