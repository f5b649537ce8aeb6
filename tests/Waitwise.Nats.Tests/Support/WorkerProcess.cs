using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;

namespace Waitwise.Nats.Tests.Support;

/// <summary>A node in a process of its own, and what it has reported.</summary>
internal sealed class WorkerProcess : IAsyncDisposable
{
    private readonly Process _process;
    private readonly Task _reading;

    public WorkerProcess(string url)
    {
        string dotnet = Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet";
        _process = Process.Start(new ProcessStartInfo(dotnet, [typeof(Parcel).Assembly.Location, url, Fleet.Stream])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        })!;

        // Reading a pipe blocks a thread, and the pool has few to spare.
        _reading = Task.Factory.StartNew(Read, TaskCreationOptions.LongRunning);
    }

    public ConcurrentQueue<int> Started { get; } = [];

    public ConcurrentQueue<int> Hung { get; } = [];

    public ConcurrentQueue<int> Finished { get; } = [];

    public void HangInNextJob() => _process.StandardInput.WriteLine();

    public async Task<int> StopAsync()
    {
        _process.StandardInput.Close();
        await Task.WhenAll(_reading, _process.WaitForExitAsync()).WaitAsync(Eventually.Patience);
        return _process.ExitCode;
    }

    public Task KillAsync()
    {
        _process.Kill();
        return _reading;
    }

    public async ValueTask DisposeAsync()
    {
        await KillAsync();
        _process.Dispose();
    }

    private void Read()
    {
        while (_process.StandardOutput.ReadLine()?.Split(' ') is [var step, var id])
        {
            (step switch { "started" => Started, "hung" => Hung, _ => Finished }).Enqueue(int.Parse(id, CultureInfo.InvariantCulture));
        }
    }
}
