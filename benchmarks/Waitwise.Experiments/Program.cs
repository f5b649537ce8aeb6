using System.CommandLine;
using Waitwise.Experiments.Contest;
using Waitwise.Experiments.Paper;

var root = new RootCommand("Experiments in virtual time. Their figures do not depend on the machine.");
root.Subcommands.Add(new Waitwise.Experiments.Savings.SavingsCommand());
root.Subcommands.Add(new PaperCommand());
root.Subcommands.Add(ContestCommand.Create());
return await root.Parse(args).InvokeAsync();
