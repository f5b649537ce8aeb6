using Microsoft.Extensions.Configuration;

namespace Waitwise.Configuration;

/// <summary>Maps the <c>Waitwise</c> section onto options. Keys that are absent leave the options as they were.</summary>
internal static class OptionsReader
{
    /// <summary>Faults go to <see cref="WaitwiseOptions.ReadErrors"/>, where validation finds them.</summary>
    public static void Read(IConfiguration section, WaitwiseOptions options)
    {
        if (section is IConfigurationSection named && !named.Exists())
        {
            options.MissingSection = named.Path;
        }

        // The whole configuration holds every environment variable, and each would be an unknown key.
        if (section is IConfigurationRoot && section.GetSection("Waitwise").Exists())
        {
            options.ReadErrors.Add(
                "AddWaitwise was given the whole configuration; pass its section, as in AddWaitwise(configuration.GetSection(\"Waitwise\")).");
            section = section.GetSection("Waitwise");
        }

        var root = new SectionReader(section, "", options.ReadErrors);
        options.Policy = root.Choice<PolicyKind>("Policy") ?? options.Policy;
        options.V = root.Number("V") ?? options.V;
        options.IgnoreSizeVariance = root.Flag("IgnoreSizeVariance") ?? options.IgnoreSizeVariance;
        if (root.Integer("Workers") is { } workers)
        {
            options.Workers = workers;
        }

        ReadClasses(root, options);
        root.Section("Power", reader => ReadPower(reader, options.Power));
        root.RejectUnknownKeys();
        if (section.GetSection("Classes:0").Exists() && section.GetSection("Classes").GetChildren().All(c => c.Key.All(char.IsAsciiDigit)))
        {
            options.ReadErrors.Add(
                "Classes is a list; it must map each name to its settings, as in \"Classes\": { \"preview\": { \"TargetWait\": \"50ms\" } }.");
        }
    }

    private static void ReadClasses(SectionReader root, WaitwiseOptions options)
    {
        var keysByName = new Dictionary<string, string>(StringComparer.OrdinalIgnoreCase);
        root.Entries("Classes", (key, reader) =>
        {
            // A colon separates configuration keys, so a name such as Mail::SendJob cannot be one.
            string name = reader.Text("Name") ?? key;
            reader.SectionAdvice = "A colon in a key starts a section: give such a class another key, and put its real name in Name.";
            if (!keysByName.TryAdd(name, key))
            {
                options.ReadErrors.Add(
                    $"The entries {Spelling.Quote(keysByName[name])} and {Spelling.Quote(key)} of Classes " +
                    $"both describe the class {Spelling.Quote(name)}; keep one.");
            }

            ReadClass(reader, options.AddClass(name));
        });
    }

    private static void ReadClass(SectionReader reader, JobClassOptions options)
    {
        options.TargetWait = reader.Time("TargetWait") ?? options.TargetWait;
        options.TargetPercentile = reader.Number("TargetPercentile", "a number, such as 95 or 99.9") ?? options.TargetPercentile;
        options.PenaltyWeight = reader.Number("PenaltyWeight") ?? options.PenaltyWeight;
        options.ArrivalRate = reader.Number("ArrivalRate") ?? options.ArrivalRate;
        options.MeanSize = reader.Time("MeanSize") ?? options.MeanSize;
        options.SizeCv = reader.Number("SizeCv") ?? options.SizeCv;
        options.Capacity = reader.Integer("Capacity") ?? options.Capacity;
        options.MaxWait = reader.Time("MaxWait") ?? options.MaxWait;
        options.RunTimeout = reader.Time("RunTimeout") ?? options.RunTimeout;
        options.MaxWorkers = reader.Integer("MaxWorkers") ?? options.MaxWorkers;
        options.MaxWorkersPerKey = reader.Integer("MaxWorkersPerKey") ?? options.MaxWorkersPerKey;
        options.CapacityPerKey = reader.Integer("CapacityPerKey") ?? options.CapacityPerKey;
    }

    private static void ReadPower(SectionReader reader, PowerOptions options)
    {
        reader.Entries("Levels", (key, level) =>
        {
            level.Require("Speed", "Watts");
            double? megahertz = level.Number("Megahertz");
            if ((level.Text("Name") ?? key, level.Number("Speed"), level.Number("Watts")) is (var name, { } speed, { } watts))
            {
                options.Levels.Add(new PowerLevel(name, speed, watts) { Megahertz = megahertz });
            }
        });
        options.IdleWatts = reader.Number("IdleWatts") ?? options.IdleWatts;
        options.BudgetWatts = reader.Number("BudgetWatts") ?? options.BudgetWatts;
        options.MinDwell = reader.Time("MinDwell") ?? options.MinDwell;
        MachineSettings.Read(reader, options);
    }
}
