using System.Diagnostics;

namespace Waitwise.Cli.Tests;

public class OverloadTests
{
    [Theory]
    [InlineData(100_000_000, true)]
    [InlineData(600_000, false)]
    public async Task A_run_is_cut_short_and_called_an_overload_only_if_its_backlog_would_fill_the_memory(long jobs, bool isCutShort)
    {
        // A limit on memory holds for a whole process, so the tool gets one of its own, with 64 MB.
        string tool = Path.Combine(AppContext.BaseDirectory, "Waitwise.Cli.dll");
        var start = new ProcessStartInfo("dotnet", [tool, "simulate", "--rate", "a=1000000", "--size", "a=1ms", "--jobs", $"{jobs}", "--policy", "Fifo"])
        {
            RedirectStandardOutput = true,
            Environment = { ["DOTNET_GCHeapHardLimit"] = "0x4000000" },
        };

        using var process = Process.Start(start)!;
        string output = await process.StandardOutput.ReadToEndAsync(TestContext.Current.CancellationToken);
        await process.WaitForExitAsync(TestContext.Current.CancellationToken);

        Assert.Equal((0, isCutShort), (process.ExitCode, output.Contains("The workers are overloaded: of the first", StringComparison.Ordinal)));
    }
}
