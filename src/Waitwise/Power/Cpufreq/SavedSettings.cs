using System.Text.Json;
using System.Text.Json.Serialization;

namespace Waitwise.Power.Cpufreq;

/// <summary>
/// What a CPU policy was set to before we changed it. It is on disk from before the first write until after
/// the last, so that it outlives a kill. A value that is absent was not changed.
/// </summary>
internal sealed record SavedSettings
{
    // Version 2 adds a maximum beside a governor. It is written only for that, so that older releases can restore the rest.
    private const int FirstVersion = 1;
    private const int WithCeilingVersion = 2;
    private const string BootIdFile = "/proc/sys/kernel/random/boot_id";

    public required int Version { get; init; }

    /// <summary>A reboot resets the policy, and settings from before it are void.</summary>
    public string? BootId { get; init; }

    public required int ProcessId { get; init; }

    public string? Governor { get; init; }

    /// <summary>The kernel forgets a governor's tunables when its last policy leaves it.</summary>
    public Dictionary<string, string>? Tunables { get; init; }

    public long? SpeedKhz { get; init; }

    public long? MinKhz { get; init; }

    public long? MaxKhz { get; init; }

    private static string? ThisBoot => File.Exists(BootIdFile) ? File.ReadAllText(BootIdFile).Trim() : null;

    // The names become paths, so nothing but a plain name will do.
    private bool IsWhole => Governor is null
        ? MinKhz >= 0 && MinKhz <= MaxKhz
        : IsName(Governor) && MinKhz is null && MaxKhz is not <= 0 && (Tunables ?? []).All(tunable => IsName(tunable.Key) && tunable.Value is not null);

    public static SavedSettings Capture(CpuPolicy policy)
    {
        var files = policy.Files;
        var saved = new SavedSettings { Version = FirstVersion, BootId = ThisBoot, ProcessId = Environment.ProcessId };
        if (!policy.HasUserspace)
        {
            return saved with { MinKhz = policy.LowerLimit, MaxKhz = Turbo.UpperLimitToRestore(policy) };
        }

        return saved with
        {
            Version = policy.NeedsCeiling ? WithCeilingVersion : FirstVersion,
            MaxKhz = policy.NeedsCeiling ? Turbo.UpperLimitToRestore(policy) : null,
            Governor = policy.Governor,
            SpeedKhz = policy.Governor == CpuPolicy.Userspace ? files.Sysfs.ReadNumber(files.Speed) : null,
            Tunables = files.FindTunables(policy.Governor) is { } directory
                ? new DirectoryInfo(directory).EnumerateFiles()
                    .Where(file => IsName(file.Name) && file.UnixFileMode.HasFlag(UnixFileMode.UserRead | UnixFileMode.UserWrite))
                    .ToDictionary(file => file.Name, file => files.Sysfs.Read(file.FullName))
                : null,
        };
    }

    /// <summary>Returns null if nothing has been saved since the machine started.</summary>
    public static SavedSettings? Load(PolicyFiles policy)
    {
        string path = policy.SavedFile;
        try
        {
            using var document = JsonDocument.Parse(File.ReadAllText(path));
            if (document.RootElement is { ValueKind: JsonValueKind.Object } root
                && root.TryGetProperty("version", out var version)
                && version.GetRawText() is not ("1" or "2"))
            {
                throw new PowerControlException(
                    $"{path} is not in version 1 or 2 of its format. Run 'waitwise power restore' from the release that wrote it.");
            }

            var saved = document.Deserialize(SavedSettingsJson.Default.SavedSettings) is { IsWhole: true } whole
                ? whole
                : throw new JsonException("It holds neither a governor nor a pair of limits.");
            return saved.BootId is null || ThisBoot is null || saved.BootId == ThisBoot ? saved : null;
        }
        catch (Exception exception) when (exception is FileNotFoundException or DirectoryNotFoundException)
        {
            return null;
        }
        catch (Exception exception) when (exception is JsonException or IOException or UnauthorizedAccessException)
        {
            throw new PowerControlException(
                $"Cannot read the saved settings in {path}: {exception.Message} Set policy {policy.Number} right by hand, and delete the file.", exception);
        }
    }

    /// <summary>Puts back what an earlier process left, and returns whether there was anything. The caller holds the policy's lock.</summary>
    public static bool RestoreLeftover(PolicyFiles policy)
    {
        var saved = Load(policy);
        saved?.Restore(policy);
        Delete(policy);
        return saved is not null;
    }

    public static void Delete(PolicyFiles policy) => InStateDirectory(policy, () => File.Delete(policy.SavedFile));

    public static void InStateDirectory(PolicyFiles policy, Action write)
    {
        try
        {
            write();
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            throw new PowerControlException(
                $"Cannot keep the CPU settings in {policy.Tree.StateDirectory}: {exception.Message} "
                + "Give this user write access to it, or choose another state directory.",
                exception);
        }
    }

    // The rename makes the file whole or absent. It need not reach the disk, since a power cut resets the policy too.
    public void Save(PolicyFiles policy) => InStateDirectory(policy, () =>
    {
        string draft = policy.SavedFile + ".new";
        File.WriteAllText(draft, JsonSerializer.Serialize(this, SavedSettingsJson.Default.SavedSettings) + "\n");
        File.Move(draft, policy.SavedFile, overwrite: true);
    });

    /// <summary>Writes the settings back and deletes the file. If a write fails, the file stays for another try.</summary>
    public void Restore(PolicyFiles policy)
    {
        var sysfs = policy.Sysfs;
        RestoreLimits(policy);
        if (Governor is not null)
        {
            PutBack(policy.Governor, Governor);
            if (SpeedKhz is { } speed)
            {
                sysfs.Write(policy.Speed, speed);
            }

            if (Tunables is not null && policy.FindTunables(Governor) is { } directory)
            {
                RestoreTunables([.. Tunables], tunable => PutBack(Path.Combine(directory, tunable.Key), tunable.Value));
            }
        }

        Delete(policy);

        void PutBack(string path, string value)
        {
            if (sysfs.Read(path) != value)
            {
                sysfs.Write(path, value);
            }
        }
    }

    private void RestoreLimits(PolicyFiles policy)
    {
        if (MaxKhz is not { } max)
        {
            return;
        }

        // The limits must not cross on the way.
        var sysfs = policy.Sysfs;
        bool isMinimumFirst = MinKhz <= sysfs.ReadNumber(policy.UpperLimit);
        if (!isMinimumFirst)
        {
            sysfs.Write(policy.UpperLimit, max);
        }

        if (MinKhz is { } min)
        {
            sysfs.Write(policy.LowerLimit, min);
        }

        if (isMinimumFirst)
        {
            sysfs.Write(policy.UpperLimit, max);
        }
    }

    // Some tunables bound each other, as up_threshold and down_threshold do, so one that is rejected is tried again after the rest.
    private static void RestoreTunables(KeyValuePair<string, string>[] tunables, Action<KeyValuePair<string, string>> putBack)
    {
        List<KeyValuePair<string, string>> rejected = [];
        foreach (var tunable in tunables)
        {
            try
            {
                putBack(tunable);
            }
            catch (PowerControlException)
            {
                rejected.Add(tunable);
            }
        }

        rejected.ForEach(putBack);
    }

    private static bool IsName(string text) => text.Length > 0 && text.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-');
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.CamelCase, DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull, WriteIndented = true)]
[JsonSerializable(typeof(SavedSettings))]
internal sealed partial class SavedSettingsJson : JsonSerializerContext;
