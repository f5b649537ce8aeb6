using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;

namespace Waitwise.Power.Cpufreq;

/// <summary>
/// The sole right to change one CPU policy, which the kernel takes away when its holder dies. It locks the policy's
/// own directory, for processes that differ in their state directory, and a file there, for containers that each mount a sysfs.
/// </summary>
/// <remarks>It calls flock itself because .NET cannot open a directory, and lets an environment variable turn its own locks off.</remarks>
internal sealed class PolicyLock : IDisposable
{
    private const int ReadOnlyAndCloseOnExec = 0x80000;
    private const int ExclusiveWithoutWaiting = 2 | 4;
    private const int Unlock = 8;

    private readonly List<SafeFileHandle> _held = [];

    private PolicyLock()
    {
    }

    /// <summary>Returns null if somebody holds the policy. Locks the file only if it exists, and creates nothing.</summary>
    public static PolicyLock? TryTake(PolicyFiles policy)
    {
        if (!OperatingSystem.IsLinux())
        {
            throw new PowerControlException("cpufreq is a part of Linux, and this is another system. Other actuators need no cpufreq.");
        }

        var taken = new PolicyLock();
        if (taken.TryAdd(policy.Directory) && taken.TryAdd(policy.LockFile))
        {
            return taken;
        }

        taken.Dispose();
        return null;
    }

    /// <exception cref="PowerControlException">Somebody holds the policy, or the state directory cannot be written.</exception>
    public static PolicyLock Take(PolicyFiles policy)
    {
        SavedSettings.InStateDirectory(policy, () =>
        {
            Directory.CreateDirectory(policy.Tree.StateDirectory);

            // Never deleted: two processes could then lock two files of one name.
            if (!File.Exists(policy.LockFile))
            {
                File.OpenHandle(policy.LockFile, FileMode.OpenOrCreate, FileAccess.Write, FileShare.ReadWrite).Dispose();
            }
        });

        // A probe or a restore holds the lock for an instant, which is no reason to fail.
        for (int attempt = 0; attempt < 10; attempt++)
        {
            if (TryTake(policy) is { } taken)
            {
                return taken;
            }

            policy.Sysfs.Pause(TimeSpan.FromMilliseconds(20));
        }

        throw new PowerControlException(SavedSettings.Load(policy)?.ProcessId switch
        {
            null => InUse("another process", "Stop that one"),
            int id when id == Environment.ProcessId => InUse($"process {id}, which is this one", "Set Power:Cpufreq for only one of its dispatchers"),
            int id => InUse($"process {id}", "Stop that one"),
        });

        string InUse(string holder, string remedy) =>
            $"CPU policy {policy.Number} is driven by {holder}, and two dispatchers cannot share a policy. {remedy}, or give each policies of its own.";
    }

    public void Dispose()
    {
        foreach (var handle in _held)
        {
            // Closing is not enough while a child process, between its fork and its exec, has a copy.
            _ = Flock((int)handle.DangerousGetHandle(), Unlock);
            handle.Dispose();
        }

        _held.Clear();
    }

    [DllImport("libc", EntryPoint = "open", SetLastError = true)]
    private static extern int Open(byte[] path, int flags);

    [DllImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static extern int Flock(int descriptor, int operation);

    private bool TryAdd(string path)
    {
        int descriptor = Open(Encoding.UTF8.GetBytes(path + '\0'), ReadOnlyAndCloseOnExec);
        if (descriptor < 0)
        {
            return true;
        }

        _held.Add(new SafeFileHandle(descriptor, ownsHandle: true));
        return Flock(descriptor, ExclusiveWithoutWaiting) == 0 || Marshal.GetLastPInvokeError() != Errno.WouldBlock;
    }
}
