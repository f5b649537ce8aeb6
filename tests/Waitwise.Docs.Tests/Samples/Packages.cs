using System.Text.Json.Serialization;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using NATS.Client.Core;
using Waitwise.Simulation;

namespace Waitwise.Docs.Tests.Samples;

/// <summary>The samples in the packages' READMEs.</summary>
public partial class Packages
{
    [Theory]
    [InlineData("photo.raw")]
    public async Task The_core_sample_runs(string file)
    {
        var options = new WaitwiseOptions { Workers = 4 };
        options.AddClass("preview", targetWait: TimeSpan.FromMilliseconds(200)).TargetPercentile = 95;
        options.AddClass("archive", targetWait: TimeSpan.FromSeconds(30));
        await using var jobs = JobDispatcher.Start(options);

        await jobs.EnqueueAsync("archive", ct => PackAsync(file, ct));
        using (await jobs.AcquireAsync("preview"))
        {
            await RenderAsync(file);
        }

        await jobs.StopAsync();
        Assert.All(jobs.GetSnapshot().Classes, jobClass => Assert.Equal(1, jobClass.Completed));
    }

    [Fact]
    public void The_simulation_sample_runs()
    {
        var options = new WaitwiseOptions();
        options.AddClass("preview", targetWait: TimeSpan.FromMilliseconds(50));
        var traffic = ClassTraffic.Poisson("preview", rate: 40, JobSizes.Exponential(TimeSpan.FromMilliseconds(5)));

        SimulationResult result = Simulator.Run(options, Workload.Generate([traffic], jobs: 100_000));

        Assert.True(result.MeetsTargets, result.ToString());
    }

    internal static void Requests(WebApplicationBuilder builder)
    {
        builder.Services.AddWaitwise(options =>
        {
            options.Workers = 8;
            options.AddClass("preview", targetWait: TimeSpan.FromMilliseconds(200));
            options.AddClass("report", targetWait: TimeSpan.FromSeconds(5));
        });
        var app = builder.Build();

        app.UseWaitwise();
        app.MapGet("/preview", () => "A preview").WithJobClass("preview");
        app.MapGet("/report", () => "A report").WithJobClass("report");
        app.MapWaitwiseDashboard().RequireAuthorization();
    }

    internal static void Telemetry(IHostApplicationBuilder builder)
    {
        builder.Services.AddOpenTelemetry()
            .WithMetrics(metrics => metrics.AddWaitwiseInstrumentation())
            .WithTracing(tracing => tracing.AddWaitwiseInstrumentation());
    }

    internal static void Broker(IHostApplicationBuilder builder)
    {
        builder.Services.AddSingleton<INatsConnection>(_ => new NatsConnection());
        builder.Services.AddWaitwise(options => options.AddClass("billing", targetWait: TimeSpan.FromSeconds(30)))
            .AddClassifier<Invoice>(_ => "billing")
            .AddHandler<Invoice, InvoiceHandler>()
            .AddJetStream("jobs")
            .AddItem("invoice", AppJson.Default.Invoice);
    }

    private static Task PackAsync(string file, CancellationToken token) => Task.Delay(file.Length, token);

    private static Task RenderAsync(string file) => Task.Delay(file.Length);

    internal sealed record Invoice(string Number);

    internal sealed class InvoiceHandler : IJobHandler<Invoice>
    {
        public async ValueTask HandleAsync(Invoice item, CancellationToken cancellationToken) => await PackAsync(item.Number, cancellationToken);
    }

    [JsonSerializable(typeof(Invoice))]
    internal sealed partial class AppJson : JsonSerializerContext;
}
