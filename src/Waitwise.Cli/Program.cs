using Waitwise.Cli;

return await Tool.RunAsync(args, Terminal.ForProcess(), CancellationToken.None);
