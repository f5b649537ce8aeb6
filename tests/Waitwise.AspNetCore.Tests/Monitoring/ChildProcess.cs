using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Waitwise.AspNetCore.Tests.Monitoring;

/// <summary>A program that a test runs, and ends if it is still running.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string?> _lines = new();

    public ChildProcess(string program, params string[] arguments)
    {
        _process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true, RedirectStandardError = true });
        _process.OutputDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.ErrorDataReceived += (_, line) => _lines.Enqueue(line.Data);
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    private string Output => string.Join('\n', _lines);

    /// <summary>Waits for a server to say which loopback port it was given.</summary>
    public async Task<Uri> ListeningAsync()
    {
        var address = Match.Empty;
        await Patience.UntilAsync(() => (address = Regex.Match(Output, @"(?i)listening on.*(127\.0\.0\.1:[1-9]\d*)")).Success || _process.HasExited);
        Assert.True(address.Success, Output);
        return new Uri($"http://{address.Groups[1].Value}");
    }

    public async Task SucceedsAsync(string input = "")
    {
        await _process.StandardInput.WriteAsync(input);
        _process.StandardInput.Close();
        await _process.WaitForExitAsync().WaitAsync(Patience.Limit);
        Assert.True(_process.ExitCode == 0, Output);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
