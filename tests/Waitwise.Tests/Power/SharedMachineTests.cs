using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Waitwise.Power;

namespace Waitwise.Tests.Power;

/// <summary>Two named dispatchers in one host that both drive CPUs.</summary>
public sealed class SharedMachineTests : IDisposable
{
    private readonly FakeKernel _kernel = FakeKernel.BigLittle();

    [Fact]
    public async Task With_policies_of_their_own_each_drives_and_restores_its_own()
    {
        string[] found = Settings();
        using var host = Build(first: "0", second: "4");
        await host.StartAsync();

        var speeds = await host.Services.GetRequiredKeyedService<IJobDispatcher>("second")
            .RunAsync("work", _ => Task.FromResult((_kernel[0, "scaling_setspeed"], _kernel[4, "scaling_setspeed"])));
        await host.StopAsync();

        // The first is idle at a third of 1800 MHz, and the second runs its job at the top.
        Assert.Equal(("600000", "2400000"), speeds);
        Assert.Equal(found, Settings());
    }

    [Fact]
    public async Task With_a_policy_in_common_the_start_fails_and_the_machine_is_given_back()
    {
        string[] found = Settings();
        using (var host = Build(first: "all", second: "4"))
        {
            var refusal = await Assert.ThrowsAsync<PowerControlException>(() => host.StartAsync());
            Assert.Contains("CPU policy 4 is driven by", refusal.Message);
            Assert.Contains("Set Power:Cpufreq for only one of its dispatchers", refusal.Message);
        }

        Assert.Equal(found, Settings());
    }

    public void Dispose() => _kernel.Dispose();

    // The hosts see plain files, in which the speed lingers after the userspace governor has gone.
    private string[] Settings() => Array.FindAll(_kernel.Dump(), line => !line.Contains("scaling_setspeed", StringComparison.Ordinal));

    private IHost Build(string first, string second)
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "cpufreq is a part of Linux.");
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<TimeProvider>(_kernel.Time);
        builder.Services.AddWaitwise("first", options => Configure(options, first));
        builder.Services.AddWaitwise("second", options => Configure(options, second));
        return builder.Build();
    }

    private void Configure(WaitwiseOptions options, string policies)
    {
        options.Policy = PolicyKind.Fifo;
        options.AddClass("work");
        options.Power.Levels.Add(new PowerLevel("slow", 1, 1));
        options.Power.Levels.Add(new PowerLevel("fast", 3, 9));
        options.Power.SysfsRoot = _kernel.Root;
        options.Power.Cpufreq.Policies = policies;
        options.Power.Cpufreq.StateDirectory = _kernel.StateDirectory;
    }
}
