namespace Waitwise.Power.Cpufreq;

/// <summary>Sets the frequency of one CPU policy whose lock is held. Calls must not overlap.</summary>
/// <remarks>It remembers what it wrote and never reads that back: the kernel applies limits later, from a work item.</remarks>
internal sealed class DrivenPolicy(CpuPolicy policy)
{
    private readonly PolicyFiles _files = policy.Files;
    private readonly SavedSettings _found = SavedSettings.Capture(policy);
    private bool _isSaved;
    private bool _isChanged;
    private bool _isUserspace;

    // A restore that failed may be half done, and a policy that was offline comes back at any speed.
    private bool _isInDoubt;

    // The speed under the userspace governor, and otherwise the lower limit.
    private long _floor;
    private long _ceiling;

    public CpuPolicy Policy => policy;

    public bool IsAt(long khz, bool isIdle) => _isSaved && !_isInDoubt && _floor == FloorFor(khz, isIdle) && _ceiling == CeilingFor(khz);

    /// <summary>Holds the policy at a frequency. While idle that is only a ceiling, where the driver allows.</summary>
    public void Set(long khz, bool isIdle = false)
    {
        try
        {
            TakeOver();
            WriteBoth(FloorFor(khz, isIdle), CeilingFor(khz));
            _isInDoubt = false;
        }
        catch (PowerControlException exception) when (exception.IsOffline)
        {
            _isInDoubt = true;
            throw;
        }
    }

    /// <summary>Puts back what was found. A later <see cref="Set"/> takes the policy over again.</summary>
    public void Restore()
    {
        if (_isChanged)
        {
            _isInDoubt = true;
            _isUserspace = false;
            _found.Restore(_files);
        }
        else if (_isSaved)
        {
            SavedSettings.Delete(_files);
        }

        _isSaved = _isChanged = _isInDoubt = false;
    }

    private long FloorFor(long khz, bool isIdle) => isIdle && !policy.HasUserspace ? policy.LowerLimit : khz;

    private long CeilingFor(long khz) => policy.NeedsCeiling ? khz : policy.UpperLimit;

    private void TakeOver()
    {
        if (!_isSaved)
        {
            _found.Save(_files);
            _isSaved = true;
            _isUserspace = policy.Governor == CpuPolicy.Userspace;
            _floor = policy.HasUserspace ? 0 : policy.LowerLimit;
            _ceiling = policy.UpperLimit;
        }

        if (policy.HasUserspace && !_isUserspace)
        {
            _files.Sysfs.Write(_files.Governor, CpuPolicy.Userspace);
            _isUserspace = _isChanged = true;
        }
    }

    // The two must never cross, so the one in the direction of travel goes first.
    private void WriteBoth(long floor, long ceiling)
    {
        bool isRising = ceiling > _ceiling;
        if (isRising)
        {
            Write(_files.UpperLimit, ref _ceiling, ceiling);
        }

        Write(policy.HasUserspace ? _files.Speed : _files.LowerLimit, ref _floor, floor);
        if (!isRising && policy.NeedsCeiling)
        {
            Write(_files.UpperLimit, ref _ceiling, ceiling);
        }
    }

    private void Write(string path, ref long written, long khz)
    {
        if (written != khz || _isInDoubt)
        {
            _files.Sysfs.Write(path, khz);
            written = khz;
            _isChanged = true;
        }
    }
}
