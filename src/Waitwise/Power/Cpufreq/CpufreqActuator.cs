using Microsoft.Extensions.Logging;
using Waitwise.Dispatching;

namespace Waitwise.Power.Cpufreq;

/// <summary>Puts levels into force as frequencies, on all of its CPU policies or on none, and leaves them as it found them.</summary>
internal sealed class CpufreqActuator(CpufreqTree tree, TimeProvider time, ILogger logger, bool hostStopsOnSignals) : IIdlingActuator, IDisposable
{
    private const double CatchUpAfter = 1;

    // The kernel's governors also fall back on a millisecond between changes.
    private static readonly TimeSpan UnknownLatency = TimeSpan.FromMilliseconds(1);

    // Limits read back late, and whoever read those of the last owner would save them as the ones to restore.
    private static readonly TimeSpan LimitLag = TimeSpan.FromMilliseconds(20);

    private readonly Lock _sync = new();
    private readonly List<IDisposable> _held = [];
    private DrivenPolicy[] _policies = [];
    private Dictionary<PowerLevel, long[]> _frequencies = [];
    private Setting _idle = new([], IsIdle: true);
    private Setting _inForce = new([], IsIdle: true);
    private TimeSpan _spacing;
    private TimeSpan _settling;
    private long? _writtenAt;
    private ITimer? _catchUp;
    private bool _isDriving;

    public IEnumerable<CpuPolicy> Policies => _policies.Select(driven => driven.Policy);

    /// <summary>Why the settings of a policy are not back as they were found, after <see cref="Dispose"/>.</summary>
    public PowerControlException? RestoreFailure { get; private set; }

    /// <summary>Takes the policies over, and leaves them idle. The levels come slowest first.</summary>
    /// <exception cref="PowerControlException">That cannot be done. Whatever was changed has been put back.</exception>
    public void Open(string selection, IReadOnlyList<PowerLevel> levels) => Open(selection, _ => levels);

    /// <summary>As above, with levels that depend on what the policies offer once they are ours.</summary>
    public void Open(string selection, Func<CpuPolicy[], IReadOnlyList<PowerLevel>> chooseLevels)
    {
        lock (_sync)
        {
            try
            {
                var policies = ClaimLocked(selection);
                var levels = chooseLevels(policies);
                _frequencies = FrequencyMap.Create(policies, levels, logger);
                _policies = Array.ConvertAll(policies, policy => new DrivenPolicy(policy));
                _spacing = policies.Max(policy => policy.Latency ?? UnknownLatency);
                _settling = policies.Max(policy => policy.Latency ?? TimeSpan.Zero);
                _held.Add(_catchUp = new DispatchClock(time).CreateTimer(CatchUp));
                _held.Add(new ExitGuard(StepAside, LetGo, hostStopsOnSignals));
                _inForce = _idle = new Setting(_frequencies[levels[0]], IsIdle: true);
                WriteLocked(_idle);
                _isDriving = true;
                Announce(policies, levels);
            }
            catch
            {
                Dispose();
                throw;
            }
        }
    }

    public void Apply(PowerLevel level)
    {
        lock (_sync)
        {
            if (!_isDriving)
            {
                throw new PowerControlException("The CPU settings have been put back, because the process is stopping or got a signal.");
            }

            ChangeLocked(new Setting(_frequencies[level], IsIdle: false));
        }
    }

    public void Idle()
    {
        lock (_sync)
        {
            if (_isDriving)
            {
                ChangeLocked(_idle);
            }
            else
            {
                // For a process that outlives a signal, and takes the policies again.
                _inForce = _idle;
            }
        }
    }

    /// <summary>Restores after a signal, which may not prove fatal: a process that is still there in a second takes the policies again.</summary>
    public void StepAside()
    {
        lock (_sync)
        {
            if (_policies.Length > 0)
            {
                Report(RestoreLocked());
                DispatchClock.Set(_catchUp!, CatchUpAfter);
            }
        }
    }

    public void Dispose()
    {
        lock (_sync)
        {
            bool wasDriving = _isDriving;
            var failures = RestoreLocked();
            if (Policies.Any(policy => policy.NeedsCeiling))
            {
                tree.Sysfs.Pause(LimitLag);
            }

            _policies = [];
            _held.ForEach(held => held.Dispose());
            _held.Clear();
            Report(failures);
            if (wasDriving && failures.Count == 0)
            {
                logger.SettingsRestored();
            }
        }
    }

    // Timers still fire while a process ends, and one that took the policies again would leave them changed.
    private void LetGo()
    {
        lock (_sync)
        {
            var failures = RestoreLocked();
            _policies = [];
            Report(failures);
        }
    }

    private CpuPolicy[] ClaimLocked(string selection)
    {
        var selected = tree.Select(selection);

        // Permission comes first: to a user who lacks it, a complaint about the state directory would be a riddle.
        Array.ForEach(selected, files => new CpuPolicy(files).DemandWritable());
        foreach (var files in selected)
        {
            _held.Add(PolicyLock.Take(files));
            if (SavedSettings.RestoreLeftover(files))
            {
                logger.LeftoverRestored(files.Number);
                tree.Sysfs.Pause(LimitLag);
            }
        }

        // The process that died may have driven policies that this one does not.
        foreach (var leftover in Leftover.RestoreAll(tree).Where(leftover => !leftover.IsInUse))
        {
            if (leftover.Failure is { } failure)
            {
                logger.RestoreFailed(failure, leftover.Policy);
            }
            else
            {
                logger.LeftoverRestored(leftover.Policy);
            }
        }

        return Array.ConvertAll(selected, files => new CpuPolicy(files));
    }

    private void Announce(CpuPolicy[] policies, IReadOnlyList<PowerLevel> levels)
    {
        foreach (var (index, policy) in policies.Index())
        {
            string megahertz = string.Join(", ", levels.Select(level => _frequencies[level][index] / 1000));
            logger.PolicyTaken(policy.Files.Number, policy.Method, megahertz);
            if (policy.IsAutonomous)
            {
                logger.PolicyAutonomous(policy.Files.Number, policy.AutonomyAdvice);
            }
        }

        var notDriven = tree.List().Except(policies.Select(policy => policy.Files)).Where(files => files.IsOnline);
        if (string.Join(", ", notDriven.Select(files => files.Number)) is { Length: > 0 } others)
        {
            logger.PoliciesNotDriven(others);
        }
    }

    private void ChangeLocked(Setting wanted)
    {
        try
        {
            WriteLocked(wanted);
        }
        catch (PowerControlException)
        {
            // The dispatcher will take the previous level to be in force, so it has to be.
            TryReturnLocked();
            throw;
        }

        bool isFaster = wanted.Khz.Zip(_inForce.Khz).Any(pair => pair.First > pair.Second);
        _inForce = wanted;
        if (isFaster)
        {
            PauseLocked(_settling);
        }
    }

    private void WriteLocked(Setting setting)
    {
        if (_policies.Zip(setting.Khz).All(pair => pair.First.IsAt(pair.Second, setting.IsIdle)))
        {
            return;
        }

        PauseLocked(_spacing);
        try
        {
            foreach (var (policy, khz) in _policies.Zip(setting.Khz))
            {
                try
                {
                    policy.Set(khz, setting.IsIdle);
                }
                catch (PowerControlException exception) when (exception.IsOffline && !policy.Policy.Files.IsOnline)
                {
                    // No job runs on its CPUs, so the level holds without it until they return.
                    DispatchClock.Set(_catchUp!, CatchUpAfter);
                }
            }
        }
        finally
        {
            _writtenAt = time.GetTimestamp();
        }
    }

    private void PauseLocked(TimeSpan sinceLastWrite)
    {
        if (_writtenAt is { } then && sinceLastWrite - time.GetElapsedTime(then) is { Ticks: > 0 } rest)
        {
            tree.Sysfs.Pause(rest);
        }
    }

    private void TryReturnLocked()
    {
        try
        {
            WriteLocked(_inForce);
        }
        catch (PowerControlException)
        {
            DispatchClock.Set(_catchUp!, CatchUpAfter);
        }
    }

    private void CatchUp()
    {
        lock (_sync)
        {
            if (_policies.Length > 0)
            {
                _isDriving = true;
                TryReturnLocked();
            }
        }
    }

    // It logs nothing, so that a logger that throws or is gone cannot leave a policy changed.
    private List<(int Policy, PowerControlException Failure)> RestoreLocked()
    {
        List<(int, PowerControlException)> failures = [];
        _isDriving = false;
        foreach (var policy in _policies)
        {
            try
            {
                policy.Restore();
            }
            catch (PowerControlException exception)
            {
                failures.Add((policy.Policy.Files.Number, RestoreFailure = exception));
            }
        }

        return failures;
    }

    private void Report(List<(int Policy, PowerControlException Failure)> failures) =>
        failures.ForEach(failed => logger.RestoreFailed(failed.Failure, failed.Policy));

    /// <summary>A frequency for each policy.</summary>
    private sealed record Setting(long[] Khz, bool IsIdle);
}
