using Waitwise.Configuration;

namespace Waitwise.Power.Cpufreq;

/// <summary>The machine's CPU policies, and the directory in which their settings are saved.</summary>
internal sealed class CpufreqTree(Sysfs sysfs, string stateDirectory)
{
    public Sysfs Sysfs => sysfs;

    public string StateDirectory => stateDirectory;

    public string CpuDirectory { get; } = Path.Combine(sysfs.Root, "devices", "system", "cpu");

    public string Directory => Path.Combine(CpuDirectory, "cpufreq");

    public PolicyFiles this[int number] => new(this, number);

    /// <exception cref="PowerControlException">There are none.</exception>
    public PolicyFiles[] List() => Find(Directory, "policy*") is { Length: > 0 } policies ? policies : throw new PowerControlException(
        $"There is no cpufreq under {Directory}. Virtual machines, and the containers in them, usually have none; on real hardware, " +
        "load the processor's cpufreq driver and let the firmware hand frequency control to the system. Other actuators need no cpufreq.");

    /// <summary>The policies that have saved settings, whether or not their owner still runs.</summary>
    public PolicyFiles[] ListSaved() => Find(stateDirectory, "policy*.json");

    /// <summary>Finds the named policies. "all" leaves out those that are offline.</summary>
    public PolicyFiles[] Select(string selection)
    {
        if (!PolicySelection.TryParse(selection, out var numbers))
        {
            throw new PowerControlException($"The list of CPU policies is {Spelling.Quote(selection)}; it must be {PolicySelection.Forms}.");
        }

        var present = List();
        if (numbers?.Except(present.Select(policy => policy.Number)).ToArray() is [var missing, ..])
        {
            string known = string.Join(", ", present.Select(policy => policy.Number));
            throw new PowerControlException($"There is no CPU policy {missing}; this machine has {known}. 'waitwise power probe' describes them.");
        }

        return Array.FindAll(present, policy => numbers?.Contains(policy.Number) ?? policy.IsOnline) is { Length: > 0 } selected
            ? selected
            : throw new PowerControlException($"No policy under {Directory} has a CPU online.");
    }

    private PolicyFiles[] Find(string directory, string pattern)
    {
        try
        {
            return
            [
                .. System.IO.Directory.EnumerateFileSystemEntries(directory, pattern)
                    .Select(entry => PolicySelection.Number(Path.GetFileNameWithoutExtension(entry))).OfType<int>().Order().Select(number => this[number]),
            ];
        }
        catch (DirectoryNotFoundException)
        {
            return [];
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new PowerControlException($"Cannot list {directory}: {exception.Message}", exception);
        }
    }
}
