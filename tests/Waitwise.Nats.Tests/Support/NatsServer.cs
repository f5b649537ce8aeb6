using System.Diagnostics;
using System.Globalization;

namespace Waitwise.Nats.Tests.Support;

/// <summary>A real nats-server on a free loopback port, with its data in a folder that goes when it does.</summary>
public sealed class NatsServer(string name = "test", int port = NatsServer.AnyPort) : IAsyncDisposable
{
    private const int AnyPort = -1;
    private const string Listening = "Listening for client connections on 127.0.0.1:";

    private DirectoryInfo? _store;
    private string _port = port.ToString(CultureInfo.InvariantCulture);
    private Process? _process;

    /// <summary>The program, or null if it is not installed. Debian puts it outside an ordinary user's PATH.</summary>
    public static string? Executable { get; } = (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Append("/usr/sbin")
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? "nats-server.exe" : "nats-server"))
        .FirstOrDefault(File.Exists);

    public string Name => name;

    public string Url => $"nats://127.0.0.1:{_port}";

    /// <summary>Starts the server, on the same port and data as before if it has already run.</summary>
    public async Task StartAsync(bool jetStream = true, string configuration = "")
    {
        _store ??= Directory.CreateTempSubdirectory("waitwise-nats-");
        string file = await WriteConfigurationAsync(jetStream, configuration);
        var start = new ProcessStartInfo(
            Executable ?? throw new FileNotFoundException("nats-server is neither on the PATH nor in /usr/sbin."),
            ["-c", file, "-a", "127.0.0.1", "-p", _port])
        { RedirectStandardError = true };
        var ready = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        string? lastLine = null;
        _process = Process.Start(start)!;
        _process.ErrorDataReceived += (_, line) =>
        {
            if (line.Data is null)
            {
                ready.TrySetException(new InvalidOperationException($"nats-server ended before it was ready: {lastLine}"));
            }
            else if ((lastLine = line.Data).Split(Listening) is [_, var chosen])
            {
                _port = chosen;
            }
            else if (line.Data.EndsWith("Server is ready", StringComparison.Ordinal))
            {
                ready.TrySetResult();
            }
        };
        _process.BeginErrorReadLine();
        await ready.Task.WaitAsync(TimeSpan.FromMinutes(1));
    }

    /// <summary>Ends the server with no chance to save anything.</summary>
    public async Task KillAsync()
    {
        using var process = _process;
        _process = null;
        process?.Kill();
        await (process?.WaitForExitAsync() ?? Task.CompletedTask);
    }

    /// <summary>Ends the server as an operator would.</summary>
    public async Task StopAsync()
    {
        await SignalAsync("INT");
        await _process!.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(1));
        await KillAsync();
    }

    /// <summary>Halts the process with its sockets open. Killing it still works, so no test can leave one behind.</summary>
    public Task FreezeAsync() => SignalAsync("STOP");

    public Task ResumeAsync() => SignalAsync("CONT");

    /// <summary>Changes the configuration of the running server.</summary>
    public async Task ReloadAsync(string configuration)
    {
        await WriteConfigurationAsync(jetStream: true, configuration);
        await SignalAsync("HUP");
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _store?.Delete(recursive: true);
    }

    // JetStream is switched on here and not by a flag, which a reload would undo.
    private async Task<string> WriteConfigurationAsync(bool jetStream, string configuration)
    {
        string file = Path.Combine(_store!.FullName, "server.conf");
        string storage = jetStream ? $"jetstream {{ store_dir: '{_store.FullName}' }}" : "";
        await File.WriteAllTextAsync(file, $"server_name: {name}\n{storage}\n{configuration}\n");
        return file;
    }

    private async Task SignalAsync(string signal)
    {
        using var kill = Process.Start("/bin/sh", ["-c", $"kill -s {signal} {_process!.Id}"]);
        await kill.WaitForExitAsync();
        if (kill.ExitCode != 0)
        {
            throw new InvalidOperationException($"Server {name} could not be sent {signal}.");
        }
    }
}
