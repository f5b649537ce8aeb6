namespace Waitwise.Configuration;

/// <summary>Splits a reloaded configuration into what a running dispatcher can take on and what must wait for a restart.</summary>
internal sealed class SettingsChange
{
    /// <exception cref="InvalidOperationException">The change does not fit with what must stay as it is until a restart.</exception>
    public SettingsChange(Settings current, Settings wanted)
    {
        var classes = current.Classes.ToList();
        foreach (var jobClass in wanted.Classes)
        {
            int index = classes.FindIndex(c => SameName(c, jobClass));
            if (index < 0)
            {
                classes.Add(jobClass);
            }
            else
            {
                classes[index] = jobClass with { Name = classes[index].Name };
            }
        }

        if (classes.Count > Limits.Classes)
        {
            throw new InvalidOperationException(
                $"There would be {classes.Count} classes, since removed ones stay until a restart; the most is {Limits.Classes}.");
        }

        // The new options were validated against their own policy, which waits for a restart.
        bool takesPercentiles = current.CustomPolicy is not null || OptionsValidator.TakesPercentiles(current.Policy);
        if (!takesPercentiles && classes.Find(c => c.TargetPercentile is not null) is { } refused)
        {
            string refusal = OptionsValidator.PercentileRefusal($"Classes:{refused.Name}:TargetPercentile", current.Policy);
            throw new InvalidOperationException($"{refusal} A change of Policy needs a restart.");
        }

        // So was the budget, against an idle draw that waits too.
        if (wanted.BudgetWatts <= current.IdleWatts * wanted.Workers)
        {
            throw new InvalidOperationException("Power:BudgetWatts must be above what the idle workers draw, and a change of Power:IdleWatts needs a restart.");
        }

        Result = current with { Classes = [.. classes], Workers = wanted.Workers, BudgetWatts = wanted.BudgetWatts };
        ChangesAnything = !classes.SequenceEqual(current.Classes) || wanted.Workers != current.Workers || wanted.BudgetWatts != current.BudgetWatts;

        (string Key, bool IsSame)[] fixedKeys =
        [
            ("Policy", current.Policy == wanted.Policy),
            ("V", current.V == wanted.V),
            ("IgnoreSizeVariance", current.IgnoreSizeVariance == wanted.IgnoreSizeVariance),
            ("Power:Levels", current.Levels.SequenceEqual(wanted.Levels)),
            ("Power:IdleWatts", current.IdleWatts == wanted.IdleWatts),
            ("Power:MinDwell", current.MinDwell == wanted.MinDwell),
            ("Power:Cpufreq", (current.Machine.CpuPolicies, current.Machine.StateDirectory) == (wanted.Machine.CpuPolicies, wanted.Machine.StateDirectory)),
            ("Power:UseRapl", current.Machine.UseRapl == wanted.Machine.UseRapl),
            ("Power:SysfsRoot", current.Machine.SysfsRoot == wanted.Machine.SysfsRoot),
        ];

        // A removed class may still hold jobs, and code may still submit to it.
        NeedsRestart =
        [
            .. fixedKeys.Where(key => !key.IsSame).Select(key => key.Key),
            .. current.Classes.Where(old => !wanted.Classes.Any(c => SameName(c, old))).Select(old => $"the removal of class {Spelling.Quote(old.Name)}"),
        ];
    }

    public Settings Result { get; }

    public bool ChangesAnything { get; }

    public IReadOnlyList<string> NeedsRestart { get; }

    private static bool SameName(ClassSettings a, ClassSettings b) => string.Equals(a.Name, b.Name, StringComparison.OrdinalIgnoreCase);
}
