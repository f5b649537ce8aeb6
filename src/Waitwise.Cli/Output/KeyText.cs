using System.Text.Json.Nodes;
using Waitwise.Configuration;
using Waitwise.Simulation.Planning;

namespace Waitwise.Cli.Output;

/// <summary>What the commands say of a class's keys.</summary>
internal static class KeyText
{
    public static string Heaviest(KeyShare keys, string className) =>
        keys.Heaviest is { } key ? $"the key {Spelling.Quote(key)} of {className}" : $"the work with no key in {className}";

    public static string Spread(OtherKeys keys) =>
        $"{keys.Class.Name} has {Cells.Count(keys.Spread.Keys, "key")}. "
        + $"The heaviest, {Name(keys.Spread.Heaviest)}, brings {Cells.Percent(keys.Spread.Share)} of its work.";

    public static Cell Describe(OtherKeys keys, string policy)
    {
        var jobClass = keys.Class;
        if (!keys.IsNotable)
        {
            return $"{jobClass.Name} has {Cells.Count(keys.Spread.Keys, "key")}, and none stands out.";
        }

        string got = jobClass.TargetPercentile is null
            ? $"the other keys wait {Cells.Time(keys.MeanWait)}"
            : $"{Cells.Share(keys.WithinTarget)} of the other keys' jobs start within {Cells.Time(jobClass.TargetWait)}";
        string verdict = keys.MeetsTarget ? ", which meets the target" : ", which misses the target";
        return $"{Spread(keys)} Under {policy} {got}{(double.IsFinite(jobClass.TargetWait) ? verdict : "")}.";
    }

    public static JsonObject? ToJson(OtherKeys? keys) => keys is null ? null : new()
    {
        ["count"] = keys.Spread.Keys,
        ["heaviest"] = keys.Spread.Heaviest,
        ["heaviestShare"] = keys.Spread.Share,
        ["othersMeanWait"] = keys.MeanWait,
        ["othersWithinTarget"] = keys.WithinTarget,
        ["othersMeetTarget"] = keys.MeetsTarget,
        ["heaviestCausesMiss"] = keys.IsHeaviestToBlame,
    };

    private static string Name(string? key) => key is null ? "the one that jobs with no key share" : Spelling.Quote(key);
}
