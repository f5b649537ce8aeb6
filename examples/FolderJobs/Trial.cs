using System.Diagnostics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Waitwise;

namespace FolderJobs;

internal sealed record TrialResult(Waits Waits, DispatcherSnapshot Final, ITraceRecorder? Recorder);

/// <summary>Runs the plan in a host of its own. This is the part to copy into an application.</summary>
internal static class Trial
{
    private static readonly TimeSpan Refresh = TimeSpan.FromMilliseconds(250);

    public static async Task<TrialResult> RunAsync(
        Plan plan, PolicyKind policy, string? trace, Action<DispatcherSnapshot> show, CancellationToken cancellationToken)
    {
        using var host = BuildHost(plan, policy, trace);
        await host.StartAsync(cancellationToken);
        var jobs = host.Services.GetRequiredService<IJobDispatcher>();
        var waits = new Waits();
        try
        {
            var arriving = Task.Factory.StartNew(
                () => Submit(plan, jobs, waits, cancellationToken), cancellationToken, TaskCreationOptions.LongRunning, TaskScheduler.Default);
            while (!arriving.IsCompleted || jobs.GetSnapshot().Classes.Any(c => c.Waiting + c.Running > 0))
            {
                show(jobs.GetSnapshot());
                await Task.Delay(Refresh, cancellationToken);
            }

            await arriving;
            return new TrialResult(waits, jobs.GetSnapshot(), host.Services.GetService<ITraceRecorder>());
        }
        finally
        {
            // After Ctrl+C the token is cancelled, so waiting jobs are handed back instead of drained.
            await host.StopAsync(cancellationToken);
        }
    }

    private static IHost BuildHost(Plan plan, PolicyKind policy, string? trace)
    {
        var builder = Host.CreateEmptyApplicationBuilder(settings: null);
        builder.Logging.SetMinimumLevel(LogLevel.Error).AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Error);
        var waitwise = builder.Services.AddWaitwise(options =>
        {
            options.Policy = policy;
            foreach (var kind in WorkKind.All)
            {
                var jobClass = options.AddClass(kind.Name, targetWait: kind.Target);
                jobClass.TargetPercentile = WorkKind.Percentile;
                jobClass.Capacity = plan.Jobs.Count;
            }
        });
        if (trace is not null)
        {
            waitwise.RecordTrace(trace);
        }

        return builder.Build();
    }

    // On a thread of its own, so that jobs arrive on time however busy the worker is.
    private static void Submit(Plan plan, IJobDispatcher jobs, Waits waits, CancellationToken cancellationToken)
    {
        long start = Stopwatch.GetTimestamp();
        foreach (var job in plan.Jobs)
        {
            int early = (int)Math.Ceiling((job.Arrival - Stopwatch.GetElapsedTime(start)).TotalMilliseconds);
            if (early > 0 && cancellationToken.WaitHandle.WaitOne(early))
            {
                break;
            }

            bool accepted = jobs.TryEnqueue(job.Kind.Name, (Job: job, plan.Files, Waits: waits), static (state, _) =>
            {
                state.Waits.Add(state.Job.Kind.Name, JobContext.Current.GetValueOrDefault().Wait);
                state.Job.Kind.Run(state.Files, state.Job.FirstBlock, state.Job.Blocks);
                return ValueTask.CompletedTask;
            });

            // There is room for every job, so only a host that is stopping refuses one.
            if (!accepted)
            {
                throw new OperationCanceledException();
            }
        }

        cancellationToken.ThrowIfCancellationRequested();
    }
}
