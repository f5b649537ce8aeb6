using System.Text.RegularExpressions;
using Waitwise.Configuration;

namespace Waitwise.Simulation;

internal enum ColumnRole
{
    Arrival,
    Class,
    Size,
    Key,
}

/// <summary>One of the three columns, under the name that the file gives it.</summary>
/// <param name="Role">What it holds.</param>
/// <param name="Name">Its name in the file.</param>
/// <param name="Unit">The unit of its bare numbers, if the options or the file state one.</param>
/// <param name="IsExact">Whether the name is the one asked for, with no unit added.</param>
internal sealed partial record TraceColumn(ColumnRole Role, string Name, TraceUnit? Unit, bool IsExact)
{
    public static ColumnRole[] Roles(TraceOptions options) => [.. Enum.GetValues<ColumnRole>().Where(role => role != ColumnRole.Key || options.KeyColumn is not null)];

    /// <summary>Recognises <c>size</c>, and also <c>Size (ms)</c>, <c>size_ms</c> and <c>sizeMs</c>.</summary>
    public static TraceColumn? Match(ColumnRole role, string name, TraceOptions options)
    {
        name = name.Trim();
        string wanted = WantedName(role, options);
        bool isExact = name.Equals(wanted, StringComparison.OrdinalIgnoreCase);
        if (role is ColumnRole.Class or ColumnRole.Key || !name.StartsWith(wanted, StringComparison.OrdinalIgnoreCase))
        {
            return isExact ? new TraceColumn(role, name, null, isExact) : null;
        }

        var suffix = UnitSuffix().Match(name);
        var unit = suffix.Success ? TraceUnits.Find(suffix.Groups["unit"].ValueSpan) : null;
        return isExact || (unit is not null && suffix.Index == wanted.Length)
            ? new TraceColumn(role, name, (role == ColumnRole.Arrival ? options.ArrivalUnit : options.SizeUnit) ?? unit, isExact)
            : null;
    }

    public static string WantedName(ColumnRole role, TraceOptions options) => role switch
    {
        ColumnRole.Arrival => options.ArrivalColumn?.Trim() ?? "arrival",
        ColumnRole.Class => options.ClassColumn?.Trim() ?? "class",
        ColumnRole.Key => options.KeyColumn?.Trim() ?? "",
        _ => options.SizeColumn?.Trim() ?? "size",
    };

    public static string HowToName(ColumnRole role) => $"--{role.ToString().ToLowerInvariant()}-column (TraceOptions.{role}Column)";

    public static string DescribeMissing(IReadOnlyList<ColumnRole> missing, IReadOnlyList<string> present, TraceOptions options)
    {
        const int MostShown = 20;
        string names = string.Join(", ", present.Take(MostShown).Select(Spelling.Quote)) + (present.Count > MostShown ? " and more" : "");
        return $"There is no column {string.Join(" or ", missing.Select(role => Spelling.Quote(WantedName(role, options))))}. "
            + $"This line has {(present.Count == 0 ? "none" : names)}. Add what is missing, or say which column to use with {string.Join(" and ", missing.Select(HowToName))}.";
    }

    public string DescribeRival(TraceColumn other) =>
        $"Both this column and {Spelling.Quote(other.Name)} may hold the {Role.ToString().ToLowerInvariant()}. Rename one, or choose with {HowToName(Role)}.";

    [GeneratedRegex(@"(?: ?[(\[](?<unit>\p{L}{1,12})[)\]]|[ _.-](?:in[ _])?(?<unit>\p{L}{1,12})|(?<=\p{Ll})(?:In)?(?<unit>\p{Lu}\p{Ll}{1,11}|MS))$")]
    private static partial Regex UnitSuffix();
}
