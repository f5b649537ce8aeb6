using Microsoft.Extensions.Hosting;
using Waitwise.Recording;

namespace Waitwise.Hosting;

/// <summary>Ties the recorder to the host. It closes in the last phase, so the jobs that shutdown drains or hands back are recorded too.</summary>
internal sealed class RecorderService(TraceRecorder recorder, IJobDispatcher dispatcher) : IHostedLifecycleService
{
    public Task StartingAsync(CancellationToken cancellationToken)
    {
        recorder.Start(() => dispatcher.GetSnapshot().Classes.Sum(jobClass => jobClass.Rejected));
        return Task.CompletedTask;
    }

    public Task StartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    // The token is not passed on: a slow drain has used it up just when the last rows matter most.
    public Task StoppedAsync(CancellationToken cancellationToken) => recorder.CloseAsync();
}
