using FolderJobs;
using Spectre.Console;

var screen = new Screen(AnsiConsole.Console, isLive: !Console.IsOutputRedirected && AnsiConsole.Profile.Capabilities.Ansi);
return await new FolderCommand(screen, Console.Error).RunAsync(args, CancellationToken.None);
