using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Logging.Abstractions;
using Waitwise.Configuration;
using Waitwise.Power.Cpufreq;
using Waitwise.Tests.Power;

namespace Waitwise.Cli.Tests.Power;

public sealed class PowerCommandTests : IDisposable
{
    private readonly FakeKernel _kernel = FakeKernel.BigLittle();

    private CpufreqTree Tree => new(_kernel, _kernel.StateDirectory);

    [Fact]
    public async Task Probe_describes_the_machine_and_changes_nothing()
    {
        _kernel.AddZone("intel-rapl:0", "package-0").AddZone("intel-rapl:0:0", "core");
        _kernel[0, "affected_cpus"] = "";
        string[] found = _kernel.Dump();

        var (code, text, _) = await RunAsync("probe");
        var json = JsonNode.Parse((await RunAsync("probe", "--json")).Output);

        Assert.Equal(0, code);
        Assert.Contains("CPU policy 0: The CPUs of policy 0 are all offline", text);
        Assert.Contains("408 816 1200 1416 1608 1800 2016 2208 2400", text);
        Assert.Contains($"calibrate --policies 4 --sysfs '{_kernel.Root}' --state-dir '{_kernel.StateDirectory}'", text);
        Assert.Equal(("setspeed", 324e-6), ((string)json["cpufreq"]["policies"][1]["method"], (double)json["cpufreq"]["policies"][1]["transitionLatency"]));
        Assert.Equal([true, false], json["rapl"]["zones"].AsArray().Select(zone => (bool)zone["counted"]));
        Assert.Equal(found, _kernel.Dump());
        Assert.False(Directory.Exists(_kernel.StateDirectory));
    }

    [Fact]
    public async Task Probe_does_not_trust_counters_that_stand_still_or_firmware_that_chooses_for_itself()
    {
        _kernel.AddZone("intel-rapl:0", "package-0", microjoules: 1234);
        _kernel[0, "auto_select"] = "<unsupported>";
        _kernel[4, "auto_select"] = "1";
        _kernel[4, "freqdomain_cpus"] = "4 5 6 7";
        _kernel[4, "cpuinfo_transition_latency"] = "0";

        string text = (await RunAsync("probe")).Output;

        Assert.Contains("CPU policy 0: ready", text);
        Assert.Contains("CPU policy 4: Its firmware chooses frequencies by itself", text);
        Assert.Contains("shared with CPUs 6 7", text);
        Assert.Contains("Latency  unknown", text);
        Assert.Contains("Energy can only be modelled", text);
        Assert.Contains("does not advance", text);
    }

    [Theory]
    [InlineData(2, "01234", "02", 2)]
    [InlineData(3, "01234", "024", 3)]
    [InlineData(4, "01234", "0241", 3)]
    [InlineData(2, "134", "13", 2)]
    [InlineData(2, "23", "23", 1)]
    public void Calibration_gives_each_worker_a_core_of_its_own_within_the_cpuset(int workers, string cpuset, string cpus, int cores)
    {
        using var hybrid = FakeKernel.Hybrid();
        var policies = new CpufreqTree(hybrid, hybrid.StateDirectory).List().Select(files => new CpuPolicy(files));

        var choice = Cli.Power.CpuChoice.Make(policies, workers, cpu => cpuset.Contains((char)('0' + cpu)));

        Assert.Equal((cpus, cores), (string.Concat(choice.Cpus), choice.Cores));
    }

    [Fact]
    public async Task Calibrate_passes_over_a_cpu_that_the_process_may_not_use()
    {
        int allowed = Thread.GetCurrentProcessorId();
        _kernel[4, "affected_cpus"] = $"4000 {allowed}";

        var (code, _, error) = await RunAsync("calibrate", "--policies", "4", "--levels", "2", "--duration", "1ms");

        Assert.Equal(0, code);
        Assert.Contains($"Measuring on CPU {allowed}.", error);
    }

    [Fact]
    public async Task On_a_machine_with_nothing_probe_says_why_and_calibrate_refuses()
    {
        Directory.Delete(Path.Combine(_kernel.Root, "devices"), recursive: true);

        var probe = await RunAsync("probe");
        var calibrate = await RunAsync("calibrate", "--policies", "all");

        Assert.Equal((0, 2, ""), (probe.Code, calibrate.Code, calibrate.Output));
        Assert.Contains("Frequencies cannot be set. There is no cpufreq", probe.Output);
        Assert.Contains("Energy can only be modelled", probe.Output);
        Assert.Contains("There is no cpufreq", calibrate.Error);
    }

    [Fact]
    public async Task Calibrate_prints_a_section_that_loads_and_leaves_the_machine_as_it_was()
    {
        _kernel[4, "affected_cpus"] = $"{Thread.GetCurrentProcessorId()}";
        string[] found = Settings();

        var (code, output, error) = await RunAsync("calibrate", "--policies", "4", "--levels", "2", "--duration", "10ms", "--peak-watts", "2");
        var options = new WaitwiseOptions();
        options.AddClass("work");
        OptionsReader.Read(new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(output))).Build().GetSection("Waitwise"), options);

        Assert.Equal(0, code);
        Assert.Empty(OptionsValidator.FindErrors(options));
        Assert.Equal(new PowerLevel("2400MHz", 1, 2) { Megahertz = 2400 }, options.Power.Levels[1]);
        Assert.Equal(("4", false), (options.Power.Cpufreq.Policies, options.Power.UseRapl));
        Assert.Contains("Watts are estimates", error);
        Assert.Equal(found, Settings());
    }

    [Theory]
    [InlineData("--workers", "3", "at most the 2 CPUs")]
    [InlineData("--levels", "1", "from 2 to 64")]
    [InlineData("--duration", "2", "--duration has the value")]
    [InlineData("--duration", "1h", "at most 1m")]
    [InlineData("--duration", "1ms", "may not run on CPU 4000")]
    [InlineData("--speed", "1", "See 'waitwise power calibrate --help'")]
    public async Task A_calibration_that_cannot_run_says_why_and_leaves_no_trace(string flag, string value, string message)
    {
        _kernel[4, "affected_cpus"] = "4000 4001";
        string[] found = Settings();

        var (code, _, error) = await RunAsync("calibrate", "--policies", "4", flag, value);

        Assert.Equal(2, code);
        Assert.Contains(message, error);
        Assert.Equal(found, Settings());
    }

    [Fact]
    public async Task Restore_tells_a_dead_owner_from_a_living_one()
    {
        Assert.Contains("nothing to restore", (await RunAsync("restore")).Output);
        using var living = new CpufreqActuator(Tree, _kernel.Time, NullLogger.Instance, hostStopsOnSignals: true);
        living.Open("4", [new PowerLevel("only", 1, 1)]);
        new DrivenPolicy(new CpuPolicy(Tree[0])).Set(408_000);
        string probe = (await RunAsync("probe")).Output;

        var (code, output, _) = await RunAsync("restore");

        Assert.Contains($"CPU policy 0: Process {Environment.ProcessId} ended and left it changed", probe);
        Assert.Contains($"CPU policy 4: Process {Environment.ProcessId} drives it", probe);
        Assert.Contains("CPU policy 4 is left alone", output);
        Assert.Equal((0, "schedutil", "userspace"), (code, _kernel[0, "scaling_governor"], _kernel[4, "scaling_governor"]));
    }

    [Fact]
    public async Task Restore_does_what_it_can_and_fails_for_the_rest()
    {
        Directory.CreateDirectory(_kernel.StateDirectory);
        File.WriteAllText(Tree[0].SavedFile, "{");
        new DrivenPolicy(new CpuPolicy(Tree[4])).Set(408_000);

        var (code, _, error) = await RunAsync("restore");

        Assert.Contains("CPU policy 0 is not restored", error);
        Assert.Equal((2, "schedutil"), (code, _kernel[4, "scaling_governor"]));
    }

    [Fact]
    public async Task Replay_of_a_configuration_that_drives_cpufreq_does_not_drive_it()
    {
        using var tool = new Sandbox();
        tool.Write("one.csv", "arrival,class,size\n0,a,0.001\n");
        tool.Write("host.json", $$"""
            { "Workload": { "Trace": "one.csv" }, "Waitwise": { "Classes": { "a": { "TargetWait": "1s" } }, "Power": {
              "Levels": [ { "Speed": 1, "Watts": 1 } ], "SysfsRoot": {{JsonValue.Create(_kernel.Root).ToJsonString()}},
              "Cpufreq": { "Policies": "all", "StateDirectory": {{JsonValue.Create(_kernel.StateDirectory).ToJsonString()}} } } } }
            """);

        Assert.Equal(1, (await tool.RunAsync("replay ./host.json --json")).Number("classes.a.jobs"));
        Assert.False(Directory.Exists(_kernel.StateDirectory));
    }

    public void Dispose() => _kernel.Dispose();

    // The tool sees plain files, in which the speed lingers after the userspace governor has gone.
    private string[] Settings() => Array.FindAll(_kernel.Dump(), line => !line.Contains("scaling_setspeed", StringComparison.Ordinal));

    private async Task<(int Code, string Output, string Error)> RunAsync(params string[] args)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");
        using StringWriter output = new(), error = new();
        int code = await Tool.RunAsync(["power", .. args, "--sysfs", _kernel.Root, "--state-dir", _kernel.StateDirectory], new Terminal(output, error), CancellationToken.None);
        return (code, output.ToString(), error.ToString());
    }
}
