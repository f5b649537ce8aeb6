using System.CommandLine;

var root = new RootCommand("Experiments in virtual time. Their figures do not depend on the machine.");
root.Subcommands.Add(new Waitwise.Experiments.Savings.SavingsCommand());
return await root.Parse(args).InvokeAsync();
