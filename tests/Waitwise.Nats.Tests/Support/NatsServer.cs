using System.Diagnostics;

namespace Waitwise.Nats.Tests.Support;

/// <summary>A real nats-server on a free loopback port, with its data in a folder that goes when it does.</summary>
public sealed class NatsServer : IAsyncDisposable
{
    private const string Listening = "Listening for client connections on 127.0.0.1:";

    private DirectoryInfo? _store;
    private string _port = "-1";
    private Process? _process;

    /// <summary>The program, or null if it is not installed. Debian puts it outside an ordinary user's PATH.</summary>
    public static string? Executable { get; } = (Environment.GetEnvironmentVariable("PATH") ?? "")
        .Split(Path.PathSeparator, StringSplitOptions.RemoveEmptyEntries)
        .Append("/usr/sbin")
        .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? "nats-server.exe" : "nats-server"))
        .FirstOrDefault(File.Exists);

    public string Url => $"nats://127.0.0.1:{_port}";

    /// <summary>Starts the server, on the same port and data as before if it has already run.</summary>
    public async Task StartAsync(bool jetStream = true, string configuration = "")
    {
        _store ??= Directory.CreateTempSubdirectory("waitwise-nats-");
        string file = Path.Combine(_store.FullName, "server.conf");
        await File.WriteAllTextAsync(file, $"server_name: test\n{configuration}\n");
        var start = new ProcessStartInfo(
            Executable ?? throw new FileNotFoundException("nats-server is neither on the PATH nor in /usr/sbin."),
            ["-c", file, $"-js={jetStream}", "-a", "127.0.0.1", "-p", _port, "-sd", _store.FullName])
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
            else if ((lastLine = line.Data).Split(Listening) is [_, var port])
            {
                _port = port;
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

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _store?.Delete(recursive: true);
    }
}
