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
    private long _speed;
    private long _lower;
    private long _upper;

    public CpuPolicy Policy => policy;

    public bool IsAt(long khz) => _isSaved && !_isInDoubt && (policy.HasUserspace ? _speed == khz : _lower == khz && _upper == khz);

    public void Set(long khz)
    {
        try
        {
            WriteAll(khz);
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
            (_isInDoubt, _isUserspace) = (true, false);
            _found.Restore(_files);
        }
        else if (_isSaved)
        {
            SavedSettings.Delete(_files);
        }

        _isSaved = _isChanged = _isInDoubt = false;
    }

    private void WriteAll(long khz)
    {
        if (!_isSaved)
        {
            _found.Save(_files);
            (_isSaved, _isUserspace, _speed, _lower, _upper) = (true, policy.Governor == CpuPolicy.Userspace, 0, policy.LowerLimit, policy.UpperLimit);
        }

        if (policy.HasUserspace)
        {
            if (!_isUserspace)
            {
                _files.Sysfs.Write(_files.Governor, CpuPolicy.Userspace);
                _isUserspace = _isChanged = true;
            }

            Write(_files.Speed, ref _speed, khz);
        }
        else if (khz > _upper)
        {
            // The limits must never cross, so the one in the direction of travel goes first.
            Write(_files.UpperLimit, ref _upper, khz);
            Write(_files.LowerLimit, ref _lower, khz);
        }
        else
        {
            Write(_files.LowerLimit, ref _lower, khz);
            Write(_files.UpperLimit, ref _upper, khz);
        }
    }

    private void Write(string path, ref long written, long khz)
    {
        if (written != khz || _isInDoubt)
        {
            _files.Sysfs.Write(path, khz);
            (written, _isChanged) = (khz, true);
        }
    }
}
