using Waitwise.Configuration;

namespace Waitwise.Cli.Output;

/// <summary>How values read to a person.</summary>
internal static class Cells
{
    public const string None = "-";

    public static string Time(double? seconds) => seconds is { } value && double.IsFinite(value) ? Duration.Format(value) : None;

    public static string Time(TimeSpan? time) => Time(time?.TotalSeconds);

    public static string Watts(double watts) => $"{double.Parse($"{watts:G4}", System.Globalization.CultureInfo.InvariantCulture)} W";

    public static string Percent(double share) => $"{share * 100:0.#}%";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";
}
