using System.Globalization;
using Microsoft.Extensions.Options;

namespace Waitwise.Configuration;

/// <summary>Finds every fault in the options, and gives each with its key, its value and what is allowed.</summary>
internal sealed class OptionsValidator
{
    private readonly List<string> _errors;

    private OptionsValidator(WaitwiseOptions options)
    {
        _errors = [.. options.ReadErrors];
        Check("Policy", options.Policy, Enum.IsDefined(options.Policy), $"one of {string.Join(", ", Enum.GetNames<PolicyKind>())}");
        Positive("V", options.V);
        Count("Workers", options.Workers, Limits.Workers);
        if (options is { Classes.Count: 0, MissingSection: { } section })
        {
            _errors.Add(
                $"The configuration section {Spelling.Quote(section)} is missing or empty. " +
                "Check its name, and that appsettings.json is in the host's content root.");
        }
        else
        {
            Count("The number of Classes", options.Classes.Count, Limits.Classes);
        }

        foreach (var (name, jobClass) in options.Classes)
        {
            CheckClass(name, jobClass, options.PolicyFactory is null ? options.Policy : null);
        }

        CheckPower(options.Power, options.Workers);
        if (options is { Policy: PolicyKind.PwDelayFair, PolicyFactory: null, Power.BudgetWatts: null })
        {
            _errors.Add("Power:BudgetWatts is missing; the policy PwDelayFair requires it.");
        }
    }

    public static IReadOnlyList<string> FindErrors(WaitwiseOptions options) => new OptionsValidator(options)._errors;

    public static void ThrowIfInvalid(WaitwiseOptions options)
    {
        if (FindErrors(options) is { Count: > 0 } errors)
        {
            throw new OptionsValidationException(Options.DefaultName, typeof(WaitwiseOptions), errors);
        }
    }

    /// <summary>The published policies are derived for mean waits, and would meet some other target in silence.</summary>
    public static bool TakesPercentiles(PolicyKind policy) =>
        policy is not (PolicyKind.DelayFeas or PolicyKind.DelayFair or PolicyKind.DynPower or PolicyKind.PwDelayFair);

    public static string PercentileRefusal(string key, PolicyKind policy) =>
        $"{key} is set, but the policy {policy} is about mean waits and cannot meet a percentile. Use the policy Adaptive, or remove the key.";

    private void CheckClass(string name, JobClassOptions? options, PolicyKind? policy)
    {
        Name("A class name", name);
        string key = $"Classes:{Spelling.Quote(name)[1..^1]}";
        if (options is null)
        {
            _errors.Add($"{key} is null; it must be a {nameof(JobClassOptions)}.");
            return;
        }

        Positive($"{key}:TargetWait", options.TargetWait);
        CheckPercentile(key, options, policy);
        NotNegative($"{key}:PenaltyWeight", options.PenaltyWeight);
        Check($"{key}:PenaltyWeight", options.PenaltyWeight, options.Penalty is null, "absent when a Penalty function is set");
        Positive($"{key}:ArrivalRate", options.ArrivalRate);
        Positive($"{key}:MeanSize", options.MeanSize);
        NotNegative($"{key}:SizeCv", options.SizeCv);
        Count($"{key}:Capacity", options.Capacity, int.MaxValue);
        Timeout($"{key}:MaxWait", options.MaxWait);
        Timeout($"{key}:RunTimeout", options.RunTimeout);
        Count($"{key}:MaxWorkers", options.MaxWorkers, Limits.Workers);
        Count($"{key}:MaxWorkersPerKey", options.MaxWorkersPerKey, Limits.Workers);
        Count($"{key}:CapacityPerKey", options.CapacityPerKey, int.MaxValue);
    }

    private void CheckPercentile(string classKey, JobClassOptions options, PolicyKind? policy)
    {
        if (options.TargetPercentile is not { } percentile)
        {
            return;
        }

        string key = $"{classKey}:TargetPercentile";
        if (percentile is > 0 and < 1)
        {
            string meant = (percentile * 100).ToString("G12", CultureInfo.InvariantCulture);
            string advice = percentile > 0.01 ? $" Did you mean {meant}?" : "";
            _errors.Add($"{key} is {Show(percentile)}, which looks like a fraction; it must be a percentage above 1 and below 100.{advice}");
        }
        else
        {
            Check(key, percentile, percentile is > 1 and < 100, "a percentage above 1 and below 100, such as 95 or 99.9");
        }

        if (options.TargetWait is null)
        {
            _errors.Add($"{classKey}:TargetWait is missing; TargetPercentile requires it, as the time within which that share of the jobs should start.");
        }

        if (policy is { } kind && !TakesPercentiles(kind))
        {
            _errors.Add(PercentileRefusal(key, kind));
        }
    }

    private void CheckPower(PowerOptions power, int workers)
    {
        Check("The number of Power:Levels", power.Levels.Count, power.Levels.Count <= Limits.Levels, $"at most {Limits.Levels}");
        NotNegative("Power:IdleWatts", power.IdleWatts);
        Check("Power:MinDwell", power.MinDwell, power.MinDwell >= TimeSpan.Zero, "at least 0s");
        _errors.AddRange(MachineSettings.FindErrors(power));
        var names = new HashSet<string?>(StringComparer.OrdinalIgnoreCase);
        foreach (var (index, level) in power.Levels.Index())
        {
            string key = $"Power:Levels:{index}";
            if (level is null)
            {
                _errors.Add($"{key} is null; it must be a {nameof(PowerLevel)}.");
                continue;
            }

            Name($"{key}:Name", level.Name);
            Check($"{key}:Name", level.Name, names.Add(level.Name), "different from the other levels' names");
            Positive($"{key}:Speed", level.Speed);
            bool isAboveIdle = level.Watts >= Math.Max(0, power.IdleWatts) && double.IsFinite(level.Watts);
            Check($"{key}:Watts", level.Watts, isAboveIdle, $"finite and at least IdleWatts ({Show(power.IdleWatts)})");
        }

        if (power.Levels.Count == 0)
        {
            Check("Power:BudgetWatts", power.BudgetWatts, false, "absent unless Power:Levels is set");
            Check("Power:IdleWatts", power.IdleWatts, power.IdleWatts is not > 0, "0 unless Power:Levels is set");
        }
        else
        {
            double floor = Math.Max(0, power.IdleWatts * workers);
            bool isAboveFloor = power.BudgetWatts > floor && power.BudgetWatts < double.PositiveInfinity;
            Check("Power:BudgetWatts", power.BudgetWatts, isAboveFloor, $"finite and above what the idle workers draw ({Show(floor)})");
        }
    }

    private void Name(string key, string? name) => Check(key, name ?? "", Spelling.IsName(name), Spelling.NameRule);

    private void Count(string key, int? value, int most) => Check(key, value, value >= 1 && value <= most, $"from 1 to {most}");

    private void Positive(string key, double? value) => Check(key, value, value is > 0 and < double.PositiveInfinity, "a finite number above 0");

    private void NotNegative(string key, double? value) => Check(key, value, value is >= 0 and < double.PositiveInfinity, "a finite number, at least 0");

    private void Positive(string key, TimeSpan? value) => Check(key, value, value > TimeSpan.Zero, "at least 0.1us");

    private void Timeout(string key, TimeSpan? value) =>
        Check(key, value, value > TimeSpan.Zero && value <= Limits.Timer, $"from 0.1us to {Limits.Timer.Days}d");

    // A null value is an optional key that was left out.
    private void Check(string key, object? value, bool valid, string allowed)
    {
        if (value is not null && !valid)
        {
            _errors.Add($"{key} is {Show(value)}; it must be {allowed}.");
        }
    }

    private static string? Show(object value) => value switch
    {
        string text => Spelling.Quote(text),
        TimeSpan time => Duration.Format(time),
        _ => Convert.ToString(value, CultureInfo.InvariantCulture),
    };
}
