namespace Waitwise.Docs.Tests.Samples;

/// <summary>The samples in leases.md, and the fan-out in jobs.md.</summary>
internal static class Leases
{
    public static async Task HoldAsync(IJobDispatcher jobs, string file, CancellationToken token)
    {
        using (await jobs.AcquireAsync("preview", token))
        {
            await RenderAsync(file, token);
        }
    }

    public static async Task<bool> TryHoldAsync(IJobDispatcher jobs, string file, CancellationToken token)
    {
        using var lease = await jobs.TryAcquireAsync("preview", token);
        if (lease is null)
        {
            return false;
        }

        try
        {
            await RenderAsync(file, lease.Token);
            return true;
        }
        catch (Exception exception)
        {
            lease.Fail(exception);
            throw;
        }
    }

    public static async Task FanOutAsync(IJobDispatcher jobs, string folder)
    {
        await jobs.RunAsync("archive", async ct =>
        {
            string[] files = Directory.GetFiles(folder);
            JobContext.ReleaseWorker();
            await Task.WhenAll(files.Select(file => jobs.RunAsync("preview", t => RenderAsync(file, t), ct)));
        });
    }

    private static Task<byte[]> RenderAsync(string file, CancellationToken token) => File.ReadAllBytesAsync(file, token);
}
