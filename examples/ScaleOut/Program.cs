// Start `nats-server -js -a 127.0.0.1`, run this in a few terminals, and then once with `--submit 100`.
// Stop or kill any of the nodes: the others finish its mail.
using System.Text.Json.Serialization;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NATS.Client.Core;
using Waitwise;

var builder = Host.CreateApplicationBuilder(args);
string url = builder.Configuration["url"] ?? "nats://127.0.0.1:4222";
int mailsToSubmit = builder.Configuration.GetValue<int>("submit");

builder.Services.AddSingleton<INatsConnection>(_ => new NatsConnection(new NatsOpts { Url = url }));

var waitwise = builder.Services
    .AddWaitwise(options =>
    {
        options.AddClass("receipt", targetWait: TimeSpan.FromSeconds(1));
        options.AddClass("newsletter", targetWait: TimeSpan.FromMinutes(1));
    })
    .AddClassifier<Mail>(mail => mail.IsReceipt ? "receipt" : "newsletter");

waitwise.AddJetStream("mail").AddItem("mail", MailJson.Default.Mail);

// A process with no handler only submits.
if (mailsToSubmit == 0)
{
    waitwise.AddHandler<Mail, MailSender>();
    await builder.Build().RunAsync();
    return;
}

using var host = builder.Build();
var queue = host.Services.GetRequiredService<IJobQueue<Mail>>();
for (int number = 1; number <= mailsToSubmit; number++)
{
    await queue.EnqueueAsync(new Mail($"customer{number}@example.com", IsReceipt: number % 10 == 0));
}

Console.WriteLine($"The broker has stored {mailsToSubmit} mails.");

internal sealed class MailSender : IJobHandler<Mail>
{
    public async ValueTask HandleAsync(Mail item, CancellationToken cancellationToken)
    {
        await Task.Delay(200, cancellationToken);
        Console.WriteLine($"Sent a {JobContext.Current?.ClassName} to {item.To}, after a wait of {JobContext.Current?.Wait.TotalSeconds:0.00} s.");
    }
}

internal sealed record Mail(string To, bool IsReceipt);

[JsonSerializable(typeof(Mail))]
internal sealed partial class MailJson : JsonSerializerContext;
