using SlowService;

namespace Waitwise.Docs.Tests;

public class SlowServiceTests
{
    [Fact]
    public async Task The_semaphore_and_the_lease_both_keep_within_the_services_slots()
    {
        await using var service = await Service.StartAsync();
        var traffic = new Traffic(BatchCalls: 16, InteractiveCalls: 4, InteractiveGap: TimeSpan.FromMilliseconds(5));

        Outcome[] outcomes = [await Callers.WithSemaphoreAsync(service, traffic), await Callers.WithLeaseAsync(service, traffic)];

        Assert.All(outcomes, outcome => Assert.Equal((4, 0), (outcome.Interactive.Length, outcome.Refused)));
    }
}
