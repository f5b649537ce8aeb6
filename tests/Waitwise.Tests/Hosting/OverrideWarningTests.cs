using Microsoft.Extensions.Logging;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Hosting;

public class OverrideWarningTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public async Task A_second_call_that_changes_Workers_is_logged_once_and_still_wins(int first)
    {
        await using var rig = await Rig.StartAsync(o => o.Workers = first, builder => builder.Services.AddWaitwise(o => o.Workers = 8));

        rig.Reload();

        Assert.Contains($"Workers (from {first} to 8)", Assert.Single(Warnings(rig)));
        Assert.Equal(8, rig.Jobs.GetSnapshot().Workers);
    }

    [Fact]
    public async Task Each_callback_that_is_replaced_or_removed_is_logged()
    {
        await using var rig = await Rig.StartAsync(build: builder => builder.Services
            .AddWaitwise(options => options.OnJobFailed = _ => { })
            .Configure(options => options.OnJobHandedBack = null));

        Assert.Collection(Warnings(rig), text => Assert.Contains("OnJobFailed", text), text => Assert.Contains("OnJobHandedBack", text));
    }

    [Fact]
    public async Task Nothing_is_logged_when_no_other_calls_setting_is_lost()
    {
        await using var rig = await Rig.StartAsync(build: builder =>
        {
            builder.Services.AddWaitwise(options => options.Workers = 4).Configure(options => options.Workers = 3);
            builder.Services.AddWaitwise(options => options.Workers = 3);
            builder.Services.AddWaitwise(options => options.OnJobFailed += _ => { });
            builder.Services.AddWaitwise(options => options.AddClass("more"));
        });

        Assert.Empty(Warnings(rig));
    }

    private static IEnumerable<string> Warnings(Rig rig) => rig.Logs.Where(log => log.Level == LogLevel.Warning).Select(log => log.Message);
}
