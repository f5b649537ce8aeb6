using System.Globalization;
using Waitwise.Cli.Output;
using Waitwise.Power.Cpufreq;

namespace Waitwise.Cli.Power;

/// <summary>The CPUs on which a calibration runs its workers.</summary>
/// <param name="Cpus">One for each worker.</param>
/// <param name="Cores">How many physical cores they lie on.</param>
internal sealed record CpuChoice(long[] Cpus, int Cores)
{
    /// <summary>Spreads the workers as the kernel would: a core each, fastest first, before any core takes a second.</summary>
    /// <exception cref="InputException">The process may not run on enough of the policies' CPUs.</exception>
    public static CpuChoice Make(IEnumerable<CpuPolicy> policies, int workers, Func<long, bool> isAllowed)
    {
        var online = policies.OrderByDescending(policy => policy.Highest)
            .SelectMany(policy => policy.OnlineCpus, (policy, cpu) => (Cpu: cpu, Core: CoreOf(policy.Files.Tree, cpu)))
            .ToList();
        var allowed = online.FindAll(thread => isAllowed(thread.Cpu));
        if (workers > allowed.Count)
        {
            string barred = string.Join(", ", online.Except(allowed).Select(thread => thread.Cpu).Order());
            throw new InputException(
                $"This process may not run on CPU {barred}, which leaves {Cells.Count(allowed.Count, "CPU")} for {Cells.Count(workers, "worker")}. "
                + "Widen its cpuset, name other policies, or lower --workers.");
        }

        var chosen = allowed.GroupBy(thread => thread.Core)
            .SelectMany(core => core.Index())
            .OrderBy(thread => thread.Index)
            .Take(workers)
            .ToList();
        return new CpuChoice([.. chosen.Select(thread => thread.Item.Cpu)], chosen.Count(thread => thread.Index == 0));
    }

    // The threads of one core show the same list, so its text names the core.
    private static string CoreOf(CpufreqTree tree, long cpu)
    {
        string siblings = Path.Combine(tree.CpuDirectory, $"cpu{cpu}", "topology", "thread_siblings_list");
        return File.Exists(siblings) ? tree.Sysfs.Read(siblings) : cpu.ToString(CultureInfo.InvariantCulture);
    }
}
