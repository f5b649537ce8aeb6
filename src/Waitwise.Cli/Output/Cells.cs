using System.Globalization;
using Waitwise.Configuration;

namespace Waitwise.Cli.Output;

/// <summary>How values read to a person.</summary>
internal static class Cells
{
    public const string None = "-";

    public static string Time(double? seconds) => seconds is { } value && double.IsFinite(value) ? Duration.Format(value) : None;

    public static string Time(TimeSpan? time) => Time(time?.TotalSeconds);

    /// <summary>In the form that <c>--target</c> takes.</summary>
    public static string Target(double? seconds, double? percentile) =>
        percentile is not null && double.IsFinite(seconds ?? double.NaN) ? $"p{percentile}:{Time(seconds)}" : Time(seconds);

    /// <summary>A share of jobs within a target. It is rounded down, so that a miss never reads as the target itself.</summary>
    public static string Share(double? share)
    {
        double steps = share > 0.999 ? 10_000 : 100;
        return share is { } value ? $"{Math.Floor((value * 100 * steps) + 1e-6) / steps}%" : None;
    }

    /// <summary>Rounds to significant digits, without the exponent that the G format gives to thousands.</summary>
    public static string Number(double value, int digits = 3) => double.IsFinite(value)
        ? double.Parse(value.ToString($"G{digits}", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture).ToString(CultureInfo.InvariantCulture)
        : None;

    public static string Watts(double watts) => $"{Number(watts, 4)} W";

    public static string Percent(double share) => $"{share * 100:#,0.#}%";

    public static string Count(long count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";
}
