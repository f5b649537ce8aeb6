using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Unicode;
using Waitwise.Configuration;

namespace Waitwise.Cli.Output;

/// <summary>Writes settings as the <c>Waitwise</c> section of an appsettings file, for the default policy and without default values.</summary>
internal static class ConfigurationText
{
    private static readonly JsonSerializerOptions Indented = new() { WriteIndented = true, Encoder = JavaScriptEncoder.Create(UnicodeRanges.All) };

    public static string Format(Settings settings) => ToJson(settings).ToJsonString(Indented);

    public static JsonObject ToJson(Settings settings) => Present(("Waitwise", Present(
        ("Workers", settings.Workers > 1 ? settings.Workers : null),
        ("Classes", Classes(settings)),
        ("Power", settings is { Levels: [{ Speed: 1, Watts: 0 }], Machine: { CpuPolicies: null, UseRapl: null } } ? null : Power(settings)))));

    /// <summary>
    /// Configuration splits a key at each colon, and takes keys that count from 0 for a list. Such a class gets a plain key, and its real name in <c>Name</c>.
    /// </summary>
    private static JsonObject Classes(Settings settings)
    {
        var taken = settings.Classes.Select(c => c.Name).ToHashSet(StringComparer.OrdinalIgnoreCase);
        bool looksLikeList = taken.Contains("0") && taken.All(name => name.All(char.IsAsciiDigit));
        var classes = new JsonObject();
        foreach (var jobClass in settings.Classes)
        {
            string key = jobClass.Name;
            if (looksLikeList || key.Contains(':', StringComparison.Ordinal))
            {
                key = key.Replace(':', '_');
                while (!taken.Add(key))
                {
                    key = "_" + key;
                }
            }

            classes[key] = Class(jobClass, key);
        }

        return classes;
    }

    private static JsonObject Class(ClassSettings c, string key) => Present(
        ("Name", Unless(key, c.Name)),
        ("TargetWait", Time(c.TargetWait)),
        ("TargetPercentile", c.TargetPercentile),
        ("PenaltyWeight", c.PenaltyWeight),
        ("Capacity", c.Capacity == new JobClassOptions().Capacity ? null : c.Capacity),
        ("MaxWait", Time(c.MaxWait)),
        ("RunTimeout", Time(c.RunTimeout)),
        ("MaxWorkers", Limit(c.MaxWorkers)),
        ("MaxWorkersPerKey", Limit(c.MaxWorkersPerKey)),
        ("CapacityPerKey", Limit(c.CapacityPerKey)));

    private static JsonObject Level(PowerLevel level) =>
        Present(("Name", level.Name), ("Speed", level.Speed), ("Watts", level.Watts), ("Megahertz", level.Megahertz));

    private static JsonObject Power(Settings settings) => Present(
        ("Levels", new JsonArray([.. settings.Levels.Select(Level)])),
        ("IdleWatts", settings.IdleWatts > 0 ? settings.IdleWatts : null),
        ("BudgetWatts", JsonLine.Number(settings.BudgetWatts)),
        ("MinDwell", settings.MinDwell > 0 ? Time(settings.MinDwell) : null),
        ("Cpufreq", settings.Machine.CpuPolicies is { } policies
            ? Present(("Policies", policies), ("StateDirectory", Unless(MachineSettings.DefaultStateDirectory, settings.Machine.StateDirectory)))
            : null),
        ("UseRapl", settings.Machine.UseRapl),
        ("SysfsRoot", Unless(MachineSettings.DefaultSysfsRoot, settings.Machine.SysfsRoot)));

    private static int? Limit(int limit) => limit == int.MaxValue ? null : limit;

    private static string? Unless(string standard, string value) => value == standard ? null : value;

    private static JsonObject Present(params (string Key, JsonNode? Value)[] entries) =>
        JsonLine.Map(entries.Where(entry => entry.Value is not null), entry => entry.Key, entry => entry.Value);

    /// <summary>The short form if it reads back as the same time.</summary>
    private static string? Time(double seconds)
    {
        if (!double.IsFinite(seconds))
        {
            return null;
        }

        string brief = Duration.Format(seconds);
        return Duration.TryParse(brief, out var parsed) && parsed == Duration.ToTimeSpan(seconds) ? brief : $"{seconds:0.#######}s";
    }
}
