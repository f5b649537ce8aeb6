namespace Waitwise.Power.Cpufreq;

/// <summary>Where one CPU policy keeps its attributes, and where we keep ours about it.</summary>
internal sealed record PolicyFiles(CpufreqTree Tree, int Number)
{
    public Sysfs Sysfs => Tree.Sysfs;

    public string Directory => Path.Combine(Tree.Directory, $"policy{Number}");

    public string Governor => this["scaling_governor"];

    public string Speed => this["scaling_setspeed"];

    public string LowerLimit => this["scaling_min_freq"];

    public string UpperLimit => this["scaling_max_freq"];

    public string AutoSelect => this["auto_select"];

    public string SavedFile => Path.Combine(Tree.StateDirectory, $"policy{Number}.json");

    public string LockFile => Path.Combine(Tree.StateDirectory, $"policy{Number}.lock");

    public bool IsOnline
    {
        get
        {
            try
            {
                return Sysfs.Read(this["affected_cpus"]).Length > 0;
            }
            catch (PowerControlException exception) when (exception.IsOffline)
            {
                return false;
            }
        }
    }

    public string this[string attribute] => Path.Combine(Directory, attribute);

    /// <summary>A governor keeps its tunables under the policy, or beside the policies if they share one set.</summary>
    public string? FindTunables(string governor) => Array.Find([this[governor], Path.Combine(Tree.Directory, governor)], System.IO.Directory.Exists);
}
