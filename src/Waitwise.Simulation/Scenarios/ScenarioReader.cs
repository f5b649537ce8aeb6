using Microsoft.Extensions.Configuration;
using Waitwise.Configuration;
using Waitwise.Simulation.Workloads;

namespace Waitwise.Simulation.Scenarios;

/// <summary>Maps a scenario file onto a draft. Other top-level sections are ignored, so an appsettings file can serve as one.</summary>
internal static class ScenarioReader
{
    public static ScenarioDraft Read(string path)
    {
        var text = new ScenarioText(path);
        var draft = new ScenarioDraft(text.Locate) { Note = text.Note };
        OptionsReader.Read(text.Root.GetSection("Waitwise"), draft.Options);
        RejectMisspeltSections(text.Root, draft);
        string folder = Path.GetDirectoryName(path) ?? "";
        new SectionReader(text.Root, "", draft.Errors).Section("Workload", workload =>
        {
            // A path that was written on Windows must open elsewhere too.
            draft.TracePath = workload.Text("Trace") is { } trace ? Path.Combine(folder, trace.Replace('\\', Path.DirectorySeparatorChar)) : null;
            ReadTraceOptions(workload, text.Root.GetSection("Workload"), draft);
            draft.Utilization = workload.Number("Utilization");
            draft.Jobs = workload.Whole("Jobs");
            draft.Seed = workload.Integer("Seed");
            workload.Entries("Classes", (name, reader) => draft.Traffic[name] = ReadTraffic(reader));
        });
        if (draft is { TracePath: null, Traffic.Count: 0 })
        {
            foreach (var (name, declared) in draft.Options.Classes.Where(c => c.Value is { ArrivalRate: not null } or { MeanSize: not null }))
            {
                draft.Traffic[name] = new TrafficDraft { Rate = declared.ArrivalRate, MeanSize = declared.MeanSize, SizeCv = declared.SizeCv };
            }
        }

        return draft;
    }

    private static void ReadTraceOptions(SectionReader workload, IConfiguration section, ScenarioDraft draft)
    {
        foreach (var setting in TraceSetting.All)
        {
            var value = section.GetSection(setting.Key);
            if (setting == TraceSetting.Where && value.GetChildren().Any())
            {
                workload.Section(setting.Key, conditions => ReadConditions(conditions, value, draft));
            }
            else if (workload.Text(setting.Key) is not null)
            {
                Apply(setting, value.Path, value.Value!, draft);
            }
        }
    }

    // A list of conditions, or a map from columns to their values.
    private static void ReadConditions(SectionReader conditions, IConfiguration section, ScenarioDraft draft)
    {
        foreach (var entry in section.GetChildren())
        {
            string text = conditions.Text(entry.Key) ?? "";
            bool isListed = entry.Key.All(char.IsAsciiDigit) && section["0"] is not null;
            Apply(TraceSetting.Where, entry.Path, isListed ? text : $"{entry.Key}={text}", draft);
        }
    }

    private static void Apply(TraceSetting setting, string path, string text, ScenarioDraft draft)
    {
        if (setting.Apply(draft.Reading, text) is { } allowed)
        {
            draft.Errors.Add($"{Spelling.Quote(path)[1..^1]} is {Spelling.Quote(text)}; it must be {allowed}.");
        }
    }

    private static TrafficDraft ReadTraffic(SectionReader reader) => new()
    {
        Rate = reader.Number("Rate"),
        MeanSize = reader.Time("MeanSize"),
        Distribution = reader.Choice<SizeDistribution>("Distribution"),
        SizeCv = reader.Number("SizeCv"),
        Shape = reader.Number("Shape"),
        MinSize = reader.Time("MinSize"),
        OnTime = reader.Time("OnTime"),
        OffTime = reader.Time("OffTime"),
    };

    // Without this, a misspelt section would run with no targets and look like a success.
    private static void RejectMisspeltSections(IConfiguration root, ScenarioDraft draft)
    {
        var keys = root.GetChildren().Select(child => child.Key).ToList();
        if (!keys.Contains("Waitwise", StringComparer.OrdinalIgnoreCase)
            && keys.Find(key => !key.Equals("Workload", StringComparison.OrdinalIgnoreCase) && !key.StartsWith('$')) is { } other)
        {
            draft.Errors.Add($"Waitwise is missing, and there is a section {Spelling.Quote(other)}; the configuration must be under Waitwise.");
        }
        else if (!string.IsNullOrWhiteSpace(root["Waitwise"]))
        {
            draft.Errors.Add($"Waitwise is {Spelling.Quote(root["Waitwise"])}; it must be a section of keys, not a single value.");
        }
    }
}
