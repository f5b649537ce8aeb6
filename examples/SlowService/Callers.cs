using Waitwise;

namespace SlowService;

/// <summary>The same program twice. Only the way that a call waits for one of the service's slots differs.</summary>
internal static class Callers
{
    public static async Task<Outcome> WithSemaphoreAsync(Service service, Traffic traffic)
    {
        using var slots = new SemaphoreSlim(Service.Slots);

        return await traffic.RunAsync(async _ =>
        {
            await slots.WaitAsync();
            try
            {
                return await service.CallAsync();
            }
            finally
            {
                slots.Release();
            }
        });
    }

    public static async Task<Outcome> WithLeaseAsync(Service service, Traffic traffic)
    {
        var options = new WaitwiseOptions { Workers = Service.Slots };
        options.AddClass(Traffic.Interactive, targetWait: TimeSpan.FromMilliseconds(100)).TargetPercentile = 95;
        options.AddClass(Traffic.Batch, targetWait: TimeSpan.FromSeconds(30));
        await using var jobs = JobDispatcher.Start(options);

        return await traffic.RunAsync(async className =>
        {
            using (await jobs.AcquireAsync(className))
            {
                return await service.CallAsync();
            }
        });
    }
}
