using Microsoft.Extensions.Hosting;

namespace Waitwise.AspNetCore.Dashboard;

/// <summary>The last five minutes of snapshots, so that somebody who opens the page after an alert sees how it began.</summary>
internal sealed class History(IJobDispatcher dispatcher)
{
    public const int Length = 300;

    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private readonly Lock _sync = new();
    private readonly Queue<DispatcherSnapshot> _samples = new();

    public void Record(TimeProvider time, IHostApplicationLifetime lifetime) => lifetime.ApplicationStarted.Register(() =>
    {
        Sample();

        // The timer would otherwise keep the values of whoever started the host.
        using (ExecutionContext.SuppressFlow())
        {
            var timer = time.CreateTimer(_ => Sample(), null, Period, Period);
            lifetime.ApplicationStopping.Register(timer.Dispose);
        }
    });

    public (DispatcherSnapshot Now, DispatcherSnapshot[] Samples) Read(double afterSeconds)
    {
        lock (_sync)
        {
            return (dispatcher.GetSnapshot(), [.. _samples.Where(sample => sample.Elapsed.TotalSeconds > afterSeconds)]);
        }
    }

    private void Sample()
    {
        lock (_sync)
        {
            _samples.Enqueue(dispatcher.GetSnapshot());
            if (_samples.Count > Length + 1)
            {
                _samples.Dequeue();
            }
        }
    }
}
