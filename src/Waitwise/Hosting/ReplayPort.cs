using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;
using Waitwise.Dispatching;
using Waitwise.Policies;

namespace Waitwise.Hosting;

/// <summary>A running dispatcher of its own, as the tool's <c>replay</c> sees it: with its clock, and the accounts that a simulation reports.</summary>
internal sealed class ReplayPort : IDisposable
{
    private readonly ServiceProvider _services;
    private readonly LiveDispatcher _dispatcher;
    private readonly Lane[] _lanes;

    public ReplayPort(WaitwiseOptions options)
    {
        _services = new ServiceCollection().AddWaitwise(_ => { }).Services.AddSingleton(Options.Create(options)).BuildServiceProvider();
        _dispatcher = _services.GetRequiredService<LiveDispatcher>();
        _lanes = _dispatcher.Engine.Intake.Lanes;
        _dispatcher.Lifecycle.Start();
    }

    public IJobDispatcher Jobs => _dispatcher;

    public Settings Settings => _dispatcher.Engine.Settings;

    public double Now => _dispatcher.Engine.Clock.Now;

    public IReadOnlyList<ClassState> Classes => _dispatcher.Engine.WithScheduler(scheduler => scheduler.State.Classes);

    /// <summary>How many jobs have left a class's queue. It takes no lock, so that asking does not hold the workers up.</summary>
    public long Departed(int classIndex) => _lanes[classIndex].Departed.Value;

    public Task StopAsync(CancellationToken cancellationToken) => _dispatcher.Lifecycle.StopAsync(cancellationToken);

    public void Dispose() => _services.Dispose();
}
