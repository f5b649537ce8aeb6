using System.Diagnostics;
using OpenTelemetry;
using OpenTelemetry.Metrics;
using OpenTelemetry.Trace;

namespace Waitwise.AspNetCore.Tests.Monitoring;

// The SDK listens to every dispatcher in the process, so this test's class has a name that no other test uses.
public sealed class OpenTelemetryTests
{
    [Fact]
    public async Task The_SDK_exports_the_advised_buckets_and_a_job_span_inside_its_request()
    {
        List<Metric> metrics = [];
        var requestOfJob = new TaskCompletionSource<(Activity Job, string Parent)>();
        using var meters = Sdk.CreateMeterProviderBuilder().AddWaitwiseInstrumentation().AddInMemoryExporter(metrics).Build();
        using var tracing = Sdk.CreateTracerProviderBuilder().AddWaitwiseInstrumentation().AddSource("Microsoft.AspNetCore").Build();
        await using var site = await Site.StartAsync(
            app =>
            {
                app.UseWaitwise();
                app.MapGet("/test", () => requestOfJob.SetResult((Activity.Current, Activity.Current.Parent.Source.Name))).WithJobClass("exported");
            },
            options => options.AddClass("exported"));

        await site.Client.GetStringAsync("/test");
        meters.ForceFlush();

        var (job, parent) = await requestOfJob.Task;
        Assert.Equal(("Waitwise", "job exported", true, "Microsoft.AspNetCore"), (job.Source.Name, job.DisplayName, job.Recorded, parent));
        Assert.Equal([(1e-6, 1)], metrics.Where(metric => metric.Name == "waitwise.job.wait").SelectMany(metric => FilledBuckets(metric, "exported")));
    }

    private static List<(double Bound, long Count)> FilledBuckets(Metric histogram, string className)
    {
        List<(double, long)> filled = [];
        foreach (var point in histogram.GetMetricPoints())
        {
            var tags = point.Tags.GetEnumerator();
            bool isWanted = tags.MoveNext() && className.Equals(tags.Current.Value);
            foreach (var bucket in point.GetHistogramBuckets())
            {
                filled.AddRange(isWanted && bucket.BucketCount > 0 ? [(bucket.ExplicitBound, bucket.BucketCount)] : []);
            }
        }

        return filled;
    }
}
