using System.CommandLine;
using Waitwise.Configuration;
using Waitwise.Simulation.Scenarios;

namespace Waitwise.Cli.Input;

/// <summary>The flags that stand in for keys of the <c>Workload</c> section, and win over them.</summary>
internal sealed class WorkloadFlags
{
    private readonly Option<string> _utilization = new("--utilization")
    {
        HelpName = "LOAD",
        Description = "Scale a trace's sizes so that it keeps this many workers busy, such as 0.7.",
    };
    private readonly Option<string[]> _rates = new("--rate")
    {
        HelpName = "CLASS=N",
        Description = "Generate Poisson arrivals for a class, in jobs per second.",
    };
    private readonly Option<string[]> _sizes = new("--size") { HelpName = "CLASS=TIME", Description = "The mean run time of a generated class." };
    private readonly Option<string[]> _cvs = new("--size-cv")
    {
        HelpName = "CLASS=N",
        Description = "Standard deviation over mean of those run times. The default is 1.",
    };
    private readonly Option<string> _jobs = new("--jobs") { HelpName = "N", Description = "How many jobs to generate." };
    private readonly Option<string> _seed = new("--seed") { HelpName = "N", Description = "The seed of a generated workload." };

    public IEnumerable<Option> All => [_utilization, _rates, _sizes, _cvs, _jobs, _seed];

    public bool DescribesTraffic(ParseResult parsed) => (parsed.GetResult(_rates) ?? parsed.GetResult(_sizes)) is not null;

    public void Apply(ParseResult parsed, ScenarioDraft draft, bool isOnlySource)
    {
        draft.Utilization = parsed.GetValue(_utilization) is { } load ? FlagValues.Number(_utilization.Name, load) : draft.Utilization;
        draft.Jobs = parsed.GetValue(_jobs) is { } jobs ? FlagValues.Whole(_jobs.Name, jobs, 1, 1L << 53) : draft.Jobs;
        draft.Seed = parsed.GetValue(_seed) is { } seed ? (int)FlagValues.Whole(_seed.Name, seed, 0, int.MaxValue) : draft.Seed;
        FlagValues.Pairs(_rates.Name, parsed.GetValue(_rates), "preview=20", FlagValues.Number).ForEach(rate => TrafficOf(rate.Name).Rate = rate.Value);
        FlagValues.Pairs(_sizes.Name, parsed.GetValue(_sizes), "preview=8ms", FlagValues.Time).ForEach(size => TrafficOf(size.Name).MeanSize = size.Value);
        FlagValues.Pairs(_cvs.Name, parsed.GetValue(_cvs), "preview=0.5", FlagValues.Number).ForEach(cv => TrafficOf(cv.Name).SizeCv = cv.Value);

        // With no file to name keys in, a gap is reported as the flag that fills it.
        var (className, partial) = draft.Traffic.FirstOrDefault(entry => entry.Value is { Rate: null } or { MeanSize: null });
        if (isOnlySource && partial is not null)
        {
            string lacking = (partial.Rate is null ? _rates : _sizes).Name;
            throw new InputException($"The class {Spelling.Quote(className)} has no {lacking}; each class needs both {_rates.Name} and {_sizes.Name}.");
        }

        TrafficDraft TrafficOf(string name) => draft.Traffic.TryGetValue(name, out var traffic) ? traffic : draft.Traffic[name] = new TrafficDraft();
    }
}
