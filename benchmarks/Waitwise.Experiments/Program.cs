using System.CommandLine;

var root = new RootCommand("Experiments in virtual time. Their figures do not depend on the machine.");
return await root.Parse(args).InvokeAsync();
