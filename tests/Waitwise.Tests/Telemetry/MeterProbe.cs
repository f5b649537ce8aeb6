using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Telemetry;

/// <summary>Listens to one host's meter. A series is its instrument's name and then its tags' values, separated by spaces.</summary>
internal sealed class MeterProbe : IDisposable
{
    private readonly MeterListener _listener = new();
    private readonly ConcurrentQueue<(string Series, double Value)> _measured = new();

    public MeterProbe(Rig rig, Action? onMeasurement = null)
    {
        var factory = rig.Host.Services.GetRequiredService<IMeterFactory>();
        _listener.InstrumentPublished = (instrument, listener) =>
        {
            if (instrument.Meter.Scope == factory && instrument.Meter.Name == "Waitwise")
            {
                Instruments.Add(instrument);
                listener.EnableMeasurementEvents(instrument);
            }
        };
        _listener.SetMeasurementEventCallback<double>((instrument, value, tags, _) =>
        {
            onMeasurement?.Invoke();
            _measured.Enqueue((string.Join(' ', [instrument.Name, .. tags.ToArray().Select(tag => tag.Value)]), value));
        });
        _listener.Start();
    }

    public List<Instrument> Instruments { get; } = [];

    public double[] Recorded(string series) => [.. _measured.Where(m => m.Series == series).Select(m => Math.Round(m.Value, 9))];

    public Dictionary<string, double> Collect()
    {
        _measured.Clear();
        _listener.RecordObservableInstruments();
        return _measured.ToDictionary(m => m.Series, m => Math.Round(m.Value, 9));
    }

    public void Dispose() => _listener.Dispose();
}
