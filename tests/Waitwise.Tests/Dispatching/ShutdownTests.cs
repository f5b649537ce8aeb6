using System.Diagnostics;
using System.Globalization;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Waitwise.Tests.Dispatching;

public class ShutdownTests
{
    [Fact]
    public async Task Stopping_refuses_new_work_and_drains_in_policy_order()
    {
        await using var rig = await Rig.StartAsync(o => o.Classes["fast"].Capacity = 1);
        var gate = await rig.HoldAsync();
        rig.Try("spare", "3");
        rig.Try("slow", "2");
        rig.Try("fast", "1");
        var inLine = rig.Run("fast", "never accepted");

        var stopping = rig.Host.StopAsync();
        await Assert.ThrowsAsync<DispatcherStoppedException>(() => inLine);
        Assert.False(rig.Try("slow"));
        Assert.Equal(DispatcherState.Draining, rig.Jobs.GetSnapshot().State);
        Assert.False((await gate.Started).IsCancellationRequested);
        await gate.OpenAsync();
        await stopping;

        Assert.Equal(["1", "2", "3"], rig.Ran);
        Assert.Empty(rig.HandedBack);
    }

    [Fact]
    public async Task A_second_stop_waits_until_the_first_has_handed_every_job_back()
    {
        var handingBack = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        using var saved = new ManualResetEventSlim();
        await using var rig = new Rig(options => options.OnJobHandedBack = _ =>
        {
            handingBack.SetResult();
            saved.Wait(Rig.Patience);
        });
        rig.Try("slow");
        var first = Task.Run(() => StopWithNoTimeLeftAsync(rig));
        await handingBack.Task;

        var second = StopWithNoTimeLeftAsync(rig);

        Assert.False(second.IsCompleted);
        saved.Set();
        await Task.WhenAll(first, second);
    }

    [Fact]
    public async Task Shutdown_cancels_each_running_job_however_long_the_others_take_to_unwind()
    {
        await using var rig = await Rig.StartAsync(o => o.Workers = 2);
        Gate[] gates = [await rig.HoldAsync(ignoresToken: true), await rig.HoldAsync(ignoresToken: true)];
        using var bothUnwinding = new Barrier(2);
        TaskCompletionSource<bool>[] met = [new(), new()];
        (await gates[0].Started).Register(() => met[0].SetResult(bothUnwinding.SignalAndWait(Rig.Patience)));
        (await gates[1].Started).Register(() => met[1].SetResult(bothUnwinding.SignalAndWait(Rig.Patience)));

        await StopWithNoTimeLeftAsync(rig);

        Assert.All(await Task.WhenAll(met.Select(signal => signal.Task)), Assert.True);
    }

    [Fact]
    public async Task At_the_timeout_running_jobs_are_cancelled_and_unstarted_ones_handed_back()
    {
        await using var rig = await Rig.StartAsync();
        var gate = new Gate();
        await rig.Jobs.EnqueueAsync("spare", gate.RunAsync);
        await gate.Started;
        rig.Try("slow", "saved");
        var awaited = rig.Run("fast");

        await StopWithNoTimeLeftAsync(rig);

        await Assert.ThrowsAsync<DispatcherStoppedException>(() => awaited);
        Assert.Equal(JobOutcome.Cancelled, Assert.Single(rig.Failures).Outcome);
        var unstarted = Assert.Single(rig.HandedBack);
        Assert.Equal(("slow", "saved"), (unstarted.ClassName, unstarted.State));
        Assert.Empty(rig.Ran);
        await unstarted.Work(default);
        Assert.Equal(["saved"], rig.Ran);
        Assert.Equal((1, 1, 1), (rig["fast"].HandedBack, rig["slow"].HandedBack, rig["spare"].Cancelled));
    }

    [Fact]
    public async Task A_job_that_ignores_shutdown_frees_its_caller_and_is_counted_once()
    {
        await using var rig = await Rig.StartAsync();
        var gate = await rig.HoldAsync(ignoresToken: true);

        await StopWithNoTimeLeftAsync(rig);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => gate.Done);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(gate.OpenAsync);
        await rig.StopAsync();

        Assert.Equal((1, 0, 0), (rig["spare"].Cancelled, rig["spare"].Completed, rig["spare"].Running));
    }

    [Fact]
    public async Task A_stop_straight_after_the_start_still_drains()
    {
        for (int i = 0; i < 50; i++)
        {
            await using var rig = new Rig(o => o.Workers = 1 + (i % 3));
            rig.Try("slow", "kept");

            await rig.Host.StartAsync();
            await rig.Host.StopAsync();

            Assert.Equal(["kept"], rig.Ran);
        }
    }

    [Fact]
    public async Task A_host_that_is_disposed_without_ever_starting_hands_its_jobs_back()
    {
        var rig = new Rig();
        rig.Try("slow", "saved");
        var awaited = rig.Run("fast");

        await rig.DisposeAsync();

        await Assert.ThrowsAsync<DispatcherStoppedException>(() => awaited);
        Assert.Equal("saved", Assert.Single(rig.HandedBack).State);
    }

    [Fact]
    public async Task SIGTERM_to_a_real_process_drains_then_cancels_and_hands_back()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no SIGTERM.");
        var start = new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "Waitwise.ShutdownHost.dll")]) { RedirectStandardOutput = true };
        using var host = Process.Start(start)!;
        try
        {
            Assert.Equal("ready", await host.StandardOutput.ReadLineAsync().WaitAsync(Rig.Patience));

            using var signal = Process.Start("sh", ["-c", $"kill -TERM {host.Id.ToString(CultureInfo.InvariantCulture)}"]);
            string output = await host.StandardOutput.ReadToEndAsync().WaitAsync(Rig.Patience);
            await host.WaitForExitAsync();

            Assert.Equal(["Cancelled endless", "handed back behind", "ran drained"], output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Order(StringComparer.Ordinal));
            Assert.Equal(0, host.ExitCode);
        }
        finally
        {
            host.Kill();
        }
    }

    private static Task StopWithNoTimeLeftAsync(Rig rig) =>
        rig.Host.Services.GetServices<IHostedService>().OfType<Waitwise.Hosting.DispatcherService>().Single().StopAsync(new CancellationToken(canceled: true));
}
