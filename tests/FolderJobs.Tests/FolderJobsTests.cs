using System.Security.Cryptography;
using Spectre.Console;
using Waitwise;
using Waitwise.Simulation;

namespace FolderJobs.Tests;

public sealed class FolderJobsTests : IDisposable
{
    private readonly DirectoryInfo _scratch = Directory.CreateTempSubdirectory();
    private readonly string _folder;

    public FolderJobsTests() => _folder = _scratch.CreateSubdirectory("my [files]").FullName;

    public void Dispose() => _scratch.Delete(recursive: true);

    [Fact]
    public async Task The_runs_finish_every_job_and_the_folder_is_unchanged()
    {
        AddFile("a.txt", 50_000);
        var before = Describe();
        string trace = Path.Combine(_scratch.FullName, "trace.csv");

        var (exitCode, output, error) = await RunAsync([_folder, "--seconds", "1", "--record", trace]);

        Assert.Equal((0, ""), (exitCode, error));
        Assert.Matches(@"Waitwise met \d of 3 targets, strict priority \d and FIFO \d", output);
        Assert.DoesNotContain('\u001b', output);

        // Half a second of trickle is 22 jobs, and a rush of 2/7 s is 31.
        var recorded = JobTrace.Load(trace).CountBy(job => job.ClassName).Select(c => (c.Key, c.Value));
        Assert.Equal([("archive", 53), ("index", 53), ("preview", 44)], recorded.Order());
        Assert.Equal(before, Describe());
    }

    [Theory]
    [InlineData(1, 1e-6, 1)]
    [InlineData(2, 1e-4, 1)]
    [InlineData(3, 1e-3, 1)]
    [InlineData(1, 1e-4, 0.9)]
    [InlineData(1, 1e-4, 1.1)]
    public void On_any_machine_Waitwise_meets_the_targets_and_no_fixed_order_or_FIFO_does(int seed, double blockSeconds, double drift)
    {
        AddFile("a.txt", 100);
        var plan = Plan.Make(FolderContents.Read(_folder, default), Plan.UsualLength, seed, WorkKind.All.ToDictionary(kind => kind, _ => blockSeconds));
        plan = plan with { Jobs = [.. plan.Jobs.Select(job => job with { Size = job.Size * drift })] };

        Assert.Equal((0, 6), plan.SimulateFixedOrders());
        Assert.False(MeetsTargets(PolicyKind.Fifo));
        Assert.True(MeetsTargets(PolicyKind.Adaptive));

        bool MeetsTargets(PolicyKind policy)
        {
            var options = new WaitwiseOptions { Policy = policy };
            foreach (var kind in WorkKind.All)
            {
                options.AddClass(kind.Name, kind.Target).TargetPercentile = WorkKind.Percentile;
            }

            return WorkKind.All.All(plan.Simulate(options).Meets);
        }
    }

    [Theory]
    [InlineData(5, true)]
    [InlineData(6, false)]
    public void A_target_allows_five_late_jobs_in_a_hundred(int late, bool isMet)
    {
        var kind = WorkKind.All[0];
        var waits = new Waits();

        for (int i = 0; i < 100; i++)
        {
            waits.Add(kind.Name, i < late ? kind.Target * 2 : kind.Target);
        }

        Assert.Equal(isMet, waits.Meets(kind));
    }

    [Theory]
    [InlineData("missing", "does not exist")]
    [InlineData("empty.txt", "is a file")]
    [InlineData("", "has no file with anything in it")]
    public async Task A_folder_with_nothing_to_work_on_is_refused(string name, string cause)
    {
        AddFile("empty.txt", 0);

        var (exitCode, output, error) = await RunAsync([Path.Combine(_folder, name)]);

        Assert.Equal((2, ""), (exitCode, output));
        Assert.Contains(cause, error);
    }

    [Fact]
    public void Links_that_loop_or_lead_nowhere_do_not_stop_the_walk()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Creating links needs a privilege there.");
        AddFile("a.txt", 100);
        Directory.CreateSymbolicLink(Path.Combine(_folder, "up"), _scratch.FullName);
        File.CreateSymbolicLink(Path.Combine(_folder, "self"), "self");
        File.CreateSymbolicLink(Path.Combine(_folder, "gone"), "missing");

        var files = FolderContents.Read(_folder, default);

        Assert.Equal((1, 100, 2, false), (files.Files, files.Bytes, files.Unreadable, files.IsSample));
    }

    [Fact]
    public void Only_the_start_of_a_huge_file_is_read()
    {
        using (var file = File.Create(Path.Combine(_folder, "huge.bin")))
        {
            file.SetLength(FolderContents.MostBytesOfAFile + 1);
        }

        var files = FolderContents.Read(_folder, default);

        Assert.Equal((FolderContents.MostBytesOfAFile, true), (files.Bytes, files.IsSample));
    }

    [Fact]
    public async Task Cancelling_ends_a_run_of_an_hour()
    {
        AddFile("a.txt", 100);
        var plan = Plan.Make(FolderContents.Read(_folder, default), TimeSpan.FromHours(1), 1, WorkKind.All.ToDictionary(kind => kind, _ => 1e-3));
        using var cancel = new CancellationTokenSource();

        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => Trial.RunAsync(plan, PolicyKind.Adaptive, null, _ => cancel.Cancel(), cancel.Token).WaitAsync(TimeSpan.FromMinutes(1)));
    }

    private static async Task<(int ExitCode, string Output, string Error)> RunAsync(string[] args)
    {
        using StringWriter output = new(), error = new();
        var console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(output),
            Ansi = AnsiSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        int exitCode = await new FolderCommand(new Screen(console, isLive: false), error).RunAsync(args, default);
        return (exitCode, output.ToString(), error.ToString());
    }

    private void AddFile(string name, int length) => File.WriteAllBytes(Path.Combine(_folder, name), new Random(1).GetItems("abcdefgh \n"u8, length));

    private List<(string, DateTime, string)> Describe() =>
    [
        .. Directory.GetFileSystemEntries(_folder)
            .Select(path => (path, File.GetLastWriteTimeUtc(path), Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path))))),
    ];
}
