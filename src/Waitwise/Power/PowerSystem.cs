using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;
using Waitwise.Dispatching;
using Waitwise.Power.Cpufreq;
using Waitwise.Power.Metering;

namespace Waitwise.Power;

/// <summary>Chooses a dispatcher's actuator and meter, and holds the machine from before the first job until after the last.</summary>
internal sealed class PowerSystem : IMachine
{
    private readonly Lock _sync = new();
    private readonly MachineSettings _machine;
    private readonly Sysfs _sysfs;
    private readonly ILogger _logger;
    private readonly IEnergyMeter? _customMeter;
    private readonly CpufreqActuator? _cpufreq;
    private MeterReader? _reader;
    private bool _mayStart = true;

    public PowerSystem(
        IOptions<WaitwiseOptions> options,
        TimeProvider time,
        ILoggerFactory loggers,
        IPowerActuator? actuator = null,
        IEnergyMeter? meter = null,
        IHostApplicationLifetime? host = null,
        Sysfs? sysfs = null)
    {
        _machine = Settings.From(options.Value).Machine;
        _sysfs = sysfs ?? new Sysfs(_machine.SysfsRoot);
        _logger = loggers.CreateLogger("Waitwise.Power");
        _customMeter = meter;
        if (_machine.CpuPolicies is not null)
        {
            if (actuator is not null)
            {
                throw new PowerControlException(
                    $"Power:Cpufreq:Policies is set and an {nameof(IPowerActuator)} is registered too; a dispatcher has one actuator, so remove either.");
            }

            _cpufreq = new CpufreqActuator(new CpufreqTree(_sysfs, _machine.StateDirectory), time, _logger, hostStopsOnSignals: host is not null);
        }

        Actuator = actuator ?? _cpufreq;
    }

    public IPowerActuator? Actuator { get; }

    /// <exception cref="PowerControlException">The CPU policies cannot be driven. The machine is unchanged.</exception>
    public void Start(DispatchEngine engine)
    {
        lock (_sync)
        {
            if (!_mayStart)
            {
                return;
            }

            _cpufreq?.Open(_machine.CpuPolicies!, engine.Settings.Levels);
            _mayStart = false;
            if ((_customMeter ?? OpenRapl(engine.Clock.Provider)) is { } meter)
            {
                _reader = new MeterReader(meter, engine);
            }
        }
    }

    public void Dispose()
    {
        lock (_sync)
        {
            _mayStart = false;
            _cpufreq?.Dispose();
            _reader?.Dispose();
        }
    }

    // RAPL counts whole processors in joules, which says nothing about levels that are not frequencies unless the user says it does.
    private RaplMeter? OpenRapl(TimeProvider time)
    {
        if (!(_machine.UseRapl ?? _cpufreq is not null))
        {
            return null;
        }

        try
        {
            var meter = new RaplMeter(_sysfs, time);
            string zones = string.Join(", ", meter.Zones.Select(zone => zone.Name));
            _logger.EnergyMeasured(zones);
            return meter;
        }
        catch (PowerControlException exception)
        {
            _logger.EnergyModelled(_machine.UseRapl is true ? LogLevel.Warning : LogLevel.Information, exception.Message);
            return null;
        }
    }
}
