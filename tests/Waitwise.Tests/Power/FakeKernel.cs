using System.Globalization;
using Microsoft.Extensions.Time.Testing;
using Waitwise.Power;

namespace Waitwise.Tests.Power;

/// <summary>A temporary directory laid out like sysfs, which answers reads and writes by the rules in the kernel's documentation.</summary>
internal sealed class FakeKernel() : Sysfs(Directory.CreateTempSubdirectory("waitwise-sysfs-").FullName), IDisposable
{
    public const long RaplRange = 262_143_328_850;

    private const string Governors = "conservative ondemand userspace powersave performance schedutil ";

    private readonly Dictionary<string, (string Value, DateTimeOffset Until)> _stale = [];

    public FakeTimeProvider Time { get; } = new();

    public string StateDirectory => Path.Combine(Root, "run");

    /// <summary>The writes that were accepted and the pauses, in order.</summary>
    public List<string> Events { get; } = [];

    /// <summary>Given an event, such as "policy0/scaling_setspeed=800000" or "read policy0/scaling_driver", returns its failure.</summary>
    public Func<string, Exception?> Refuse { get; set; } = _ => null;

    /// <summary>How long a limit reads as before after a write, as it does until the kernel's work item has run.</summary>
    public TimeSpan LimitLag { get; set; }

    public static FakeKernel AcpiCpufreq() => new FakeKernel()
        .AddPolicy(0, "0 ", "acpi-cpufreq", "ondemand", 800_000, 3_400_000, "10000", "2401000 2400000 1800000 1200000 800000 ");

    public static FakeKernel IntelPstate() => new FakeKernel()
        .AddPolicy(0, "0", "intel_pstate", "powersave", 400_000, 3_200_000, "4294967295", frequencies: null)
        .AddPolicy(1, "1", "intel_pstate", "powersave", 400_000, 3_200_000, "4294967295", frequencies: null);

    public static FakeKernel BigLittle() => new FakeKernel()
        .AddPolicy(0, "0 1 2 3", "cpufreq-dt", "schedutil", 408_000, 1_800_000, "84000", "408000 600000 816000 1008000 1200000 1416000 1608000 1800000")
        .AddPolicy(4, "4 5", "cpufreq-dt", "schedutil", 408_000, 2_400_000, "324000", "408000 816000 1200000 1416000 1608000 1800000 2016000 2208000 2400000");

    /// <summary>A driver that lists no frequencies and offers every governor, as passive intel_pstate and CPPC do.</summary>
    public static FakeKernel Passive(string driver)
    {
        var kernel = new FakeKernel().AddPolicy(0, "0", driver, "schedutil", 400_000, 3_200_000, "0", frequencies: null);
        kernel[0, "scaling_available_governors"] = Governors;
        return kernel;
    }

    /// <summary>Two cores with two threads each, numbered side by side, and a slower core with one.</summary>
    public static FakeKernel Hybrid()
    {
        var kernel = new FakeKernel();
        foreach (var (cpu, siblings) in new[] { "0-1", "0-1", "2-3", "2-3", "4" }.Index())
        {
            kernel.AddPolicy(cpu, $"{cpu}", "intel_pstate", "powersave", 400_000, cpu < 4 ? 5_000_000 : 3_900_000, "0", frequencies: null);
            kernel.SetCpuAttribute($"cpu{cpu}/topology/thread_siblings_list", siblings);
        }

        return kernel;
    }

    public static IOException Error(int errno) => new($"errno {errno}", errno);

    public string this[int policy, string attribute]
    {
        get => File.ReadAllText(PathOf(policy, attribute)).Trim();
        set => Put(PathOf(policy, attribute), value);
    }

    public string PathOf(int policy, string attribute) => Path.Combine(Root, "devices/system/cpu/cpufreq", $"policy{policy}", attribute);

    public void SetCpuAttribute(string path, string value) => Put(Path.Combine(Root, "devices/system/cpu", path), value);

    public FakeKernel AddZone(string zone, string name, long microjoules = 0)
    {
        Put(Path.Combine(Root, "class/powercap", zone, "name"), name);
        Put(Path.Combine(Root, "class/powercap", zone, "max_energy_range_uj"), $"{RaplRange}");
        SetEnergy(zone, microjoules);
        return this;
    }

    public void SetEnergy(string zone, long microjoules) => Put(Path.Combine(Root, "class/powercap", zone, "energy_uj"), $"{microjoules}");

    /// <summary>Every attribute and its value, to compare before and after.</summary>
    public string[] Dump() =>
        [.. Directory.EnumerateFiles(Path.Combine(Root, "devices"), "*", SearchOption.AllDirectories).Order().Select(file => $"{Label(file)}={File.ReadAllText(file).Trim()}")];

    public string[] TakeEvents()
    {
        string[] events = [.. Events];
        Events.Clear();
        return events;
    }

    public string[] TakeWrites() => Array.FindAll(TakeEvents(), line => line.Contains('='));

    public override void Pause(TimeSpan duration)
    {
        Events.Add($"pause {duration.TotalMicroseconds}us");
        Time.Advance(duration);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);

    protected override string Load(string path)
    {
        Admit(path, $"read {Label(path)}");
        return _stale.TryGetValue(path, out var stale) && Time.GetUtcNow() < stale.Until ? stale.Value : base.Load(path);
    }

    protected override void OpenForWriting(string path)
    {
        Admit(path, $"open {Label(path)}");
        base.OpenForWriting(path);
    }

    protected override void Store(string path, string value)
    {
        Admit(path, $"{Label(path)}={value}");
        string policy = Path.GetDirectoryName(path);
        string Sibling(string name) => File.ReadAllText(Path.Combine(policy, name)).Trim();
        bool isValid = Path.GetFileName(path) switch
        {
            "scaling_governor" => Sibling("scaling_available_governors").Split(' ').Contains(value),
            "scaling_setspeed" => Sibling("scaling_governor") == "userspace",
            "scaling_min_freq" => Number(value) <= Number(Sibling("scaling_max_freq")),
            "scaling_max_freq" => Number(value) >= Number(Sibling("scaling_min_freq")),
            "down_threshold" => Number(value) < Number(Sibling("up_threshold")),
            "up_threshold" => Number(value) > Number(Sibling("down_threshold")),
            _ => false,
        };
        if (!isValid)
        {
            throw Error(Errno.InvalidArgument);
        }

        if (Path.GetFileName(path) is "scaling_min_freq" or "scaling_max_freq")
        {
            _stale[path] = (base.Load(path), Time.GetUtcNow() + LimitLag);
        }

        base.Store(path, value);
        Events.Add($"{Label(path)}={value}");
        if (Path.GetFileName(path) == "scaling_governor")
        {
            AttachGovernor(policy, value);
        }
    }

    private static void AttachGovernor(string policy, string governor)
    {
        Put(Path.Combine(policy, "scaling_setspeed"), governor == "userspace" ? File.ReadAllText(Path.Combine(policy, "scaling_max_freq")).Trim() : "<unsupported>");
        Array.ForEach(Directory.GetDirectories(policy), tunables => Directory.Delete(tunables, recursive: true));
        if (governor == "conservative")
        {
            Put(Path.Combine(policy, governor, "up_threshold"), "80");
            Put(Path.Combine(policy, governor, "down_threshold"), "20");
        }
    }

    private static long Number(string text) => long.Parse(text, CultureInfo.InvariantCulture);

    private static string Label(string path) => $"{Path.GetFileName(Path.GetDirectoryName(path))}/{Path.GetFileName(path)}";

    private static void Put(string path, string value)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path));
        File.WriteAllText(path, value + "\n");
    }

    private void Admit(string path, string action)
    {
        string online = Path.Combine(Path.GetDirectoryName(path), "affected_cpus");
        if ((File.Exists(online) && File.ReadAllText(online).Trim().Length == 0 ? Error(Errno.Busy) : Refuse(action)) is { } failure)
        {
            throw failure;
        }
    }

    private FakeKernel AddPolicy(int policy, string cpus, string driver, string governor, long min, long max, string latency, string? frequencies)
    {
        this[policy, "affected_cpus"] = this[policy, "related_cpus"] = cpus;
        this[policy, "cpuinfo_min_freq"] = this[policy, "scaling_min_freq"] = $"{min}";
        this[policy, "cpuinfo_max_freq"] = this[policy, "scaling_max_freq"] = $"{max}";
        this[policy, "cpuinfo_transition_latency"] = latency;
        this[policy, "scaling_driver"] = driver;
        this[policy, "scaling_governor"] = governor;
        this[policy, "scaling_setspeed"] = "<unsupported>";
        this[policy, "scaling_available_governors"] = frequencies is null ? "performance powersave" : Governors;
        if (frequencies is not null)
        {
            this[policy, "scaling_available_frequencies"] = frequencies;
        }

        return this;
    }
}
