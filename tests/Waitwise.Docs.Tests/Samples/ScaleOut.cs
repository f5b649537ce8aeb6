using Waitwise.Nats;

namespace Waitwise.Docs.Tests.Samples;

internal static class ScaleOut
{
    public static async Task<bool> SubmitOnceAsync(IDurableJobQueue<Invoice> invoices, Invoice invoice, CancellationToken token)
    {
        bool isNew = await invoices.EnqueueAsync(invoice, deduplicationId: invoice.Number, token);
        return isNew;
    }

    public static void Configure(WaitwiseBuilder waitwise)
    {
        waitwise.AddJetStream("billing", options =>
        {
            options.Replicas = 3;
            options.MaxAttempts = 10;
        });
    }

    internal sealed record Invoice(string Number);
}
