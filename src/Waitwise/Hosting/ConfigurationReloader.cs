using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.Options;
using Microsoft.Extensions.Primitives;
using Waitwise.Configuration;
using Waitwise.Dispatching;
using Waitwise.Telemetry;

namespace Waitwise.Hosting;

/// <summary>
/// Follows changes to configuration: validates each whole, then commits it or keeps the last good one.
/// An options monitor would throw on an invalid change, and by then have dropped the good value.
/// </summary>
internal sealed class ConfigurationReloader(
    LiveDispatcher dispatcher,
    DispatcherName name,
    IOptions<WaitwiseOptions> first,
    IOptionsFactory<WaitwiseOptions> factory,
    IEnumerable<ConfigurationReloader.Source> sources) : IDisposable
{
    private readonly Lock _sync = new();
    private readonly List<IDisposable> _subscriptions = [];

    // One save can notify several times, so a complaint is not repeated until it changes.
    private string _lastComplaint = "";

    public void Start()
    {
        foreach (var source in sources)
        {
            _subscriptions.Add(ChangeToken.OnChange(source.Configuration.GetReloadToken, Reload));
        }

        // The dispatcher may have been created, and the configuration changed, before the host started.
        if (_subscriptions.Count > 0)
        {
            Reload();
        }
    }

    public void Dispose() => _subscriptions.ForEach(subscription => subscription.Dispose());

    private void Reload()
    {
        var engine = dispatcher.Engine;
        lock (_sync)
        {
            try
            {
                var options = factory.Create(name.OptionsName);
                if (options.MissingSection is { } section && section != first.Value.MissingSection)
                {
                    // Classes added in code would otherwise pass for the whole configuration.
                    options.ReadErrors.Add($"The configuration section {Spelling.Quote(section)} has gone.");
                }

                var change = new SettingsChange(engine.Settings, Settings.From(options));
                if (change.ChangesAnything)
                {
                    engine.Reconfigure(change.Result);
                    engine.Outcomes.Log(log => log.Reloaded());
                }

                string restart = string.Join(", ", change.NeedsRestart);
                if (IsNewComplaint(restart))
                {
                    engine.Outcomes.Log(log => log.RestartNeeded(restart));
                }
            }
            catch (Exception exception)
            {
                // Users' own Configure callbacks run again here, and may throw anything.
                if (IsNewComplaint(exception.Message))
                {
                    engine.Outcomes.Log(log => log.ReloadRejected(exception.Message));
                }
            }
        }
    }

    private bool IsNewComplaint(string complaint)
    {
        bool isNew = complaint != _lastComplaint && complaint.Length > 0;
        _lastComplaint = complaint;
        return isNew;
    }

    internal sealed record Source(IConfiguration Configuration);
}
