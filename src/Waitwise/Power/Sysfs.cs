using System.Globalization;
using System.Text;
using Waitwise.Configuration;

namespace Waitwise.Power;

/// <summary>Reads and writes the kernel's attributes, and turns each refusal into advice. Tests override it to answer as a kernel does.</summary>
internal class Sysfs(string root)
{
    public string Root => root;

    public string Read(string path) => Explained("read", path, () => Load(path).Trim());

    public long ReadNumber(string path) => Parse(path, Read(path));

    public long[] ReadNumbers(string path) => Array.ConvertAll(ReadWords(path), word => Parse(path, word));

    /// <summary>For an attribute that only some drivers have. Null if it is missing, or holds a word such as <c>&lt;unsupported&gt;</c>.</summary>
    public long? ReadNumberIfAny(string path) =>
        File.Exists(path) && long.TryParse(Read(path), CultureInfo.InvariantCulture, out long value) ? value : null;

    public long[] ReadNumbersIfAny(string path) => File.Exists(path) ? ReadNumbers(path) : [];

    public string[] ReadWords(string path) => Read(path).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);

    public void Write(string path, long value) => Write(path, value.ToString(CultureInfo.InvariantCulture));

    public void Write(string path, string value) => Explained($"write {value} to", path, () =>
    {
        Store(path, value);
        return value;
    });

    /// <summary>Opens an attribute for writing and closes it again, which changes nothing.</summary>
    public void DemandWritable(string path) => Explained("write to", path, () =>
    {
        OpenForWriting(path);
        return path;
    });

    /// <summary>Blocks while the hardware catches up. That takes microseconds as a rule, which is less than any sleep.</summary>
    public virtual void Pause(TimeSpan duration)
    {
        long start = TimeProvider.System.GetTimestamp();
        Thread.Sleep((int)duration.TotalMilliseconds);
        while (TimeProvider.System.GetElapsedTime(start) < duration)
        {
            Thread.Yield();
        }
    }

    protected virtual string Load(string path) => File.ReadAllText(path);

    // The kernel takes a value in a single write, so no buffer may come between.
    protected virtual void Store(string path, string value)
    {
        using var file = File.OpenHandle(path, FileMode.Truncate, FileAccess.Write, FileShare.ReadWrite);
        RandomAccess.Write(file, Encoding.ASCII.GetBytes(value + "\n"), 0);
    }

    protected virtual void OpenForWriting(string path) => File.OpenHandle(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite).Dispose();

    private static long Parse(string path, string text) => long.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out long value)
        ? value
        : throw new PowerControlException($"{path} holds {Spelling.Quote(text)} where a whole number belongs.");

    private static string Explained(string action, string path, Func<string> access)
    {
        try
        {
            return access();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            string advice = exception switch
            {
                UnauthorizedAccessException =>
                    "permission is denied. Run as root, or give this user access to the file with a udev or tmpfiles.d rule.",
                FileNotFoundException or DirectoryNotFoundException => "it does not exist. Check that its driver is still loaded.",
                { HResult: Errno.ReadOnlyFileSystem } =>
                    "sysfs is mounted read-only. In a container, mount the host's /sys read-write; under systemd, set ProtectKernelTunables=no.",
                { HResult: Errno.Busy } => "the policy's CPUs are all offline. Bring one online, or leave the policy out.",
                { HResult: Errno.InvalidArgument } =>
                    "the kernel rejected it. Check whether another program, such as tuned or TLP, manages these CPUs.",
                _ => exception.Message,
            };
            throw new PowerControlException($"Cannot {action} {path}: {advice}", exception);
        }
    }
}
