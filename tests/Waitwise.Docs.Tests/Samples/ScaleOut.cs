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

    public static void Handle(Invoice invoice)
    {
        if (invoice.Number.Length == 0)
        {
            throw new PermanentFailureException("The invoice has no number.");
        }
    }

    public static async Task ReplayAsync(IDeadLetterStore deadLetters, CancellationToken token)
    {
        await foreach (var letter in deadLetters.ListAsync("receipt", token))
        {
            Console.WriteLine($"{letter.Reason}: {letter.Error}");
            await deadLetters.ReplayAsync(letter.Sequence, token);
        }
    }

    internal sealed record Invoice(string Number);
}
