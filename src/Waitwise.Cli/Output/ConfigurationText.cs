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
        ("Classes", JsonLine.Map(settings.Classes, c => c.Name, Class)),
        ("Power", settings is { Levels: [{ Speed: 1, Watts: 0 }], Machine: { CpuPolicies: null, UseRapl: null } } ? null : Power(settings)))));

    private static JsonObject Class(ClassSettings c) => Present(
        ("TargetWait", Time(c.TargetWait)),
        ("PenaltyWeight", c.PenaltyWeight),
        ("Capacity", c.Capacity == new JobClassOptions().Capacity ? null : c.Capacity),
        ("MaxWait", Time(c.MaxWait)),
        ("RunTimeout", Time(c.RunTimeout)),
        ("MaxWorkers", c.MaxWorkers == int.MaxValue ? null : c.MaxWorkers));

    private static JsonObject Power(Settings settings) => Present(
        ("Levels", new JsonArray([.. settings.Levels.Select(level => Present(("Name", level.Name), ("Speed", level.Speed), ("Watts", level.Watts), ("Megahertz", level.Megahertz)))])),
        ("IdleWatts", settings.IdleWatts > 0 ? settings.IdleWatts : null),
        ("BudgetWatts", JsonLine.Number(settings.BudgetWatts)),
        ("MinDwell", settings.MinDwell > 0 ? Time(settings.MinDwell) : null),
        ("Cpufreq", settings.Machine.CpuPolicies is { } policies
            ? Present(("Policies", policies), ("StateDirectory", Unless(MachineSettings.DefaultStateDirectory, settings.Machine.StateDirectory)))
            : null),
        ("UseRapl", settings.Machine.UseRapl),
        ("SysfsRoot", Unless(MachineSettings.DefaultSysfsRoot, settings.Machine.SysfsRoot)));

    private static string? Unless(string standard, string value) => value == standard ? null : value;

    private static JsonObject Present(params (string Key, JsonNode? Value)[] entries) => JsonLine.Map(entries.Where(entry => entry.Value is not null), entry => entry.Key, entry => entry.Value);

    /// <summary>The short form if it reads back as the same time.</summary>
    private static string? Time(double seconds) =>
        !double.IsFinite(seconds) ? null
        : Duration.TryParse(Duration.Format(seconds), out var parsed) && parsed == Duration.ToTimeSpan(seconds) ? Duration.Format(seconds)
        : $"{seconds:0.#######}s";
}
