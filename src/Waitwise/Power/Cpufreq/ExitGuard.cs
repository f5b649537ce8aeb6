using System.Runtime.InteropServices;

namespace Waitwise.Power.Cpufreq;

/// <summary>Calls back when the process is about to end without an orderly stop.</summary>
internal sealed class ExitGuard : IDisposable
{
    private readonly Action _ending;
    private readonly PosixSignalRegistration[] _signals;

    /// <param name="signalled">Called on any thread, perhaps more than once. After a signal that somebody else handles, the process lives on.</param>
    /// <param name="ending">Called on any thread when the end is certain, though other handlers may put it off.</param>
    /// <param name="hostStopsOnSignals">Whether to leave the usual signals to a host, which lets the jobs drain first.</param>
    public ExitGuard(Action signalled, Action ending, bool hostStopsOnSignals)
    {
        _ending = ending;
        PosixSignal[] fatal = hostStopsOnSignals ? [PosixSignal.SIGHUP] : [PosixSignal.SIGHUP, PosixSignal.SIGINT, PosixSignal.SIGQUIT, PosixSignal.SIGTERM];
        _signals = Array.ConvertAll(fatal, signal => PosixSignalRegistration.Create(signal, _ => signalled()));
        AppDomain.CurrentDomain.ProcessExit += OnEnding;
        AppDomain.CurrentDomain.UnhandledException += OnEnding;
    }

    public void Dispose()
    {
        AppDomain.CurrentDomain.ProcessExit -= OnEnding;
        AppDomain.CurrentDomain.UnhandledException -= OnEnding;
        Array.ForEach(_signals, signal => signal.Dispose());
    }

    private void OnEnding(object? sender, EventArgs e) => _ending();
}
