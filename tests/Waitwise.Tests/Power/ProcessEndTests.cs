using System.Diagnostics;
using Waitwise.Power.Cpufreq;

namespace Waitwise.Tests.Power;

/// <summary>Real child processes that drive a fake intel_pstate machine at 1200 MHz, and end in every way they can.</summary>
public sealed class ProcessEndTests : IDisposable
{
    private readonly CpufreqFixture _machine = new(FakeKernel.IntelPstate());
    private readonly CancellationTokenSource _patience = new(TimeSpan.FromMinutes(1));
    private readonly string[] _found;
    private Process? _child;

    public ProcessEndTests() => _found = _machine.Kernel.Dump();

    [Fact]
    public async Task After_a_kill_the_next_start_puts_back_the_original_settings_and_not_those_it_finds()
    {
        await StartAsync("host");
        Assert.Contains($"driven by process {_child.Id}", _machine.Refusal());
        _child.Kill();
        await _child.WaitForExitAsync(_patience.Token);
        Assert.Equal("1200000", _machine.Kernel[1, "scaling_max_freq"]);

        var next = _machine.Open();
        Assert.Equal("3200000", _machine.Kernel[1, "scaling_min_freq"]);
        next.Dispose();

        Assert.Contains(202, _machine.EventIds);
        await AssertRestoredAsync();
    }

    [Fact]
    public async Task Restore_leaves_a_living_process_alone_and_cleans_up_after_a_killed_one()
    {
        await StartAsync("bare");
        Assert.Equal([new Leftover(0, true, null), new Leftover(1, true, null)], Leftover.RestoreAll(_machine.Tree));
        Assert.Empty(_machine.Kernel.Events);
        _child.Kill();
        await _child.WaitForExitAsync(_patience.Token);

        Assert.Equal([new Leftover(0, false, null), new Leftover(1, false, null)], Leftover.RestoreAll(_machine.Tree));
        await AssertRestoredAsync();
    }

    [Fact]
    public async Task On_sigterm_a_host_drains_at_its_level_and_then_restores()
    {
        await StartAsync("host");
        await SignalAsync("TERM");
        Assert.Equal("stopping", await _child.StandardOutput.ReadLineAsync(_patience.Token));
        Assert.Equal("1200000", _machine.Kernel[0, "scaling_max_freq"]);

        await _child.StandardInput.WriteLineAsync("finish");

        await AssertRestoredAsync();
        Assert.Equal(0, _child.ExitCode);
    }

    [Theory]
    [InlineData("bare", "TERM", 15)]
    [InlineData("host", "HUP", 1)]
    public async Task A_signal_that_nobody_handles_still_restores_and_still_ends_the_process(string mode, string signal, int number)
    {
        await StartAsync(mode);
        await SignalAsync(signal);

        await AssertRestoredAsync();
        Assert.Equal(128 + number, _child.ExitCode);
    }

    [Theory]
    [InlineData("crash")]
    [InlineData("exit")]
    public async Task An_unhandled_exception_or_a_sudden_exit_restores_however_long_the_process_takes_to_end(string command)
    {
        await StartAsync("host");
        await _child.StandardInput.WriteLineAsync(command);

        await AssertRestoredAsync();
        Assert.NotEqual(0, _child.ExitCode);
    }

    [Fact]
    public void A_process_that_survives_a_signal_takes_its_policies_again()
    {
        var actuator = _machine.Open();
        actuator.Apply(CpufreqFixture.Slow);
        string[] driven = _machine.Kernel.Dump();

        actuator.StepAside();
        Assert.Equal(_found, _machine.Kernel.Dump());
        _machine.Kernel.Time.Advance(TimeSpan.FromSeconds(1));

        Assert.Equal(driven, _machine.Kernel.Dump());
        Assert.Equal(2, _machine.Tree.ListSaved().Length);
    }

    public void Dispose()
    {
        _child?.Kill();
        _child?.WaitForExit();
        _child?.Dispose();
        _patience.Dispose();
        _machine.Dispose();
    }

    private async Task StartAsync(string mode)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");

        // Under nohup the child would inherit an ignored SIGHUP, and a crash must leave no core file.
        string host = Path.Combine(AppContext.BaseDirectory, "Waitwise.PowerHost.dll");
        string[] arguments = ["-c", "ulimit -c 0; exec env --default-signal=HUP \"$@\"", "sh", "dotnet", host, mode, _machine.Kernel.Root, _machine.Kernel.StateDirectory];
        _child = Process.Start(new ProcessStartInfo("sh", arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true });
        Assert.Equal("running", await _child.StandardOutput.ReadLineAsync(_patience.Token) ?? await _child.StandardError.ReadToEndAsync(_patience.Token));
        Assert.Equal("1200000", _machine.Kernel[0, "scaling_max_freq"]);
    }

    private async Task SignalAsync(string signal)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {_child.Id}"]);
        await kill.WaitForExitAsync(_patience.Token);
    }

    private async Task AssertRestoredAsync()
    {
        await _child.WaitForExitAsync(_patience.Token);
        Assert.Equal(_found, _machine.Kernel.Dump());
        Assert.Empty(_machine.Tree.ListSaved());
    }
}
