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
    public async Task Both_runs_finish_every_job_and_the_folder_is_unchanged()
    {
        AddFile("a.txt", 50_000);
        var before = Describe();
        string trace = Path.Combine(_scratch.FullName, "trace.csv");

        var (exitCode, output, error) = await RunAsync([_folder, "--seconds", "1", "--record", trace]);

        Assert.Equal((0, ""), (exitCode, error));
        Assert.Contains("FIFO mean", output);
        Assert.DoesNotContain('\u001b', output);
        Assert.Equal([("archive", 40), ("index", 40), ("preview", 50)], JobTrace.Load(trace).CountBy(job => job.ClassName).Select(c => (c.Key, c.Value)).Order());
        Assert.Equal(before, Describe());
    }

    [Theory]
    [InlineData(1, 1e-6)]
    [InlineData(2, 1e-4)]
    [InlineData(3, 1e-3)]
    public void On_a_machine_of_any_speed_Waitwise_meets_the_targets_and_FIFO_does_not(int seed, double blockSeconds)
    {
        AddFile("a.txt", 100);
        var plan = Plan.Make(FolderContents.Read(_folder, default), TimeSpan.FromSeconds(13), seed, WorkKind.All.ToDictionary(kind => kind, _ => blockSeconds));
        var workload = Workload.FromJobs(plan.Jobs.Select(job => new TraceJob(job.Arrival.TotalSeconds, job.Kind.Name, job.Blocks * blockSeconds)));

        Assert.InRange(plan.Jobs.Sum(job => job.Blocks * blockSeconds) / 13, 0.6, 0.7);
        Assert.True(Simulate(PolicyKind.Adaptive).MeetsTargets);
        Assert.False(Simulate(PolicyKind.Fifo).MeetsTargets);

        SimulationResult Simulate(PolicyKind policy)
        {
            var options = new WaitwiseOptions { Policy = policy };
            plan.Classes.ToList().ForEach(c => options.AddClass(c.Kind.Name, c.Target));
            return Simulator.Run(options, workload);
        }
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
        [.. Directory.GetFileSystemEntries(_folder).Select(path => (path, File.GetLastWriteTimeUtc(path), Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(path)))))];
}
