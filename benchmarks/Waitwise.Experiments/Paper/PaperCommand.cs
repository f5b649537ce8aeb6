using System.CommandLine;

namespace Waitwise.Experiments.Paper;

/// <summary>Prints, as Markdown, Li and Neely's figure and table and the two power experiments that they left as future work.</summary>
internal sealed class PaperCommand : Command
{
    public PaperCommand()
        : base("paper", "Reproduce the paper's simulations, and add its two power experiments beside their computed optima.")
    {
        var runs = new Option<int>("--runs") { Description = "Runs to average for each row.", DefaultValueFactory = _ => 10 };
        var frames = new Option<int>("--frames") { Description = "About how many frames a run lasts at the slowest level.", DefaultValueFactory = _ => 1_000_000 };
        var figure = new Option<FileInfo>("--figure") { Description = "Also draw the figure to this SVG file." };
        var only = new Option<string>("--only") { Description = "Run one policy's experiment." }.AcceptOnlyFromAmong("DelayFeas", "DelayFair", "DynPower", "PwDelayFair");
        foreach (var option in new[] { runs, frames })
        {
            option.Validators.Add(result =>
            {
                if (result.Tokens is [var token] && int.TryParse(token.Value, out int value) && value < 1)
                {
                    result.AddError($"{option.Name} must be at least 1.");
                }
            });
            Options.Add(option);
        }

        Options.Add(figure);
        Options.Add(only);
        SetAction(parsed =>
        {
            var experiments = new PaperExperiments(parsed.GetValue(runs), parsed.GetValue(frames), parsed.InvocationConfiguration.Output);
            (string Name, Action Run)[] all =
            [
                ("DelayFeas", () => experiments.DelayFeas(parsed.GetValue(figure))),
                ("DelayFair", experiments.DelayFair),
                ("DynPower", experiments.DynPower),
                ("PwDelayFair", experiments.PwDelayFair),
            ];
            foreach (var experiment in all.Where(e => e.Name == (parsed.GetValue(only) ?? e.Name)))
            {
                experiment.Run();
            }
        });
    }
}
