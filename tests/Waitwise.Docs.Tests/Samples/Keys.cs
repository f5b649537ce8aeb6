using Microsoft.Extensions.Hosting;

namespace Waitwise.Docs.Tests.Samples;

/// <summary>The samples in keys.md and recording.md.</summary>
internal static class Keys
{
    public static async Task SubmitAsync(IJobDispatcher jobs, string customerId, string file, CancellationToken token)
    {
        IJobDispatcher customer = jobs.ForKey(customerId);
        await customer.RunAsync("export", ct => ExportAsync(file, ct), token);
    }

    public static void SelectKeys(IHostApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"))
            .AddKeySelector<Invoice>(invoice => invoice.CustomerId);
    }

    public static bool RequestReindex(IJobDispatcher jobs, string documentId)
    {
        bool queued = jobs.ForKey(documentId).TryEnqueue("reindex", documentId, static (id, ct) => ReindexAsync(id, ct));
        return queued;
    }

    public static void Record(IHostApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(builder.Configuration.GetSection("Waitwise"))
            .RecordTrace("traces/jobs.csv", maxBytes: 50_000_000);
    }

    private static Task<byte[]> ExportAsync(string file, CancellationToken token) => File.ReadAllBytesAsync(file, token);

    private static Task<string> ReindexAsync(string documentId, CancellationToken token) => File.ReadAllTextAsync(documentId, token);

    private sealed record Invoice(string CustomerId);
}
