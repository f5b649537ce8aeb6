using System.Diagnostics.Metrics;
using Microsoft.Extensions.Logging;
using Waitwise.Configuration;
using Waitwise.Dispatching;
using Waitwise.Policies;
using Waitwise.Telemetry;

namespace Waitwise.Recording;

/// <summary>
/// Takes rows from the workers and writes them on a thread of its own, since a disk that hangs would tie up a thread of the
/// pool that jobs run on.
/// </summary>
internal sealed class TraceRecorder : IJobObserver, ITraceRecorder, IDisposable
{
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    /// <summary>How long a stopping host waits for the disk.</summary>
    public static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly TraceDestination _destination;
    private readonly TimeProvider _time;
    private readonly FaultLog _faults;
    private readonly ILogger _logger;
    private readonly RowBuffer _buffer;

    // Never disposed: it holds no handle, and a late job may still set it.
    private readonly ManualResetEventSlim _wake = new(initialState: false, spinCount: 0);
    private Task _writing = Task.CompletedTask;
    private volatile string? _path;
    private bool _isClosing;
    private long _written;
    private long _dropped;

    public TraceRecorder(TraceDestination destination, TimeProvider time, FaultLog faults, ILoggerFactory loggers, IMeterFactory meters, DispatcherName name)
    {
        _destination = destination;
        _time = time;
        _faults = faults;
        _logger = loggers.CreateLogger("Waitwise");
        _buffer = new RowBuffer(_wake.Set);
        KeyValuePair<string, object?>[] tags = name.Value is null ? [] : [new(TelemetryNames.Dispatcher, name.Value)];
        _ = meters.Create(TelemetryNames.Source).CreateObservableCounter(
            "waitwise.recorder.dropped", () => new Measurement<long>(DroppedRows, tags), "{job}", "Jobs that ended and have no row in the recorded trace.");
    }

    public string? Path => _path;

    public long WrittenRows => Interlocked.Read(ref _written);

    public long DroppedRows => Interlocked.Read(ref _dropped);

    public void JobEnded(in JobReport report)
    {
        double? size = report.RunTime is null ? null : report.Size;
        string? key = _destination.WithKeys ? report.Key : null;
        if (!_buffer.TryAdd(new TraceRow(report.ClassName, report.Arrival, size, report.Wait, report.Outcome, key)))
        {
            _ = Interlocked.Increment(ref _dropped);
        }
    }

    /// <param name="countRejected">Counts the jobs that the dispatcher has not accepted, which no observer sees.</param>
    public void Start(Func<long> countRejected) => _writing = DispatchClock.Detached(
        () => Task.Factory.StartNew(() => Record(countRejected), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));

    public async Task CloseAsync()
    {
        if (Interlocked.Exchange(ref _isClosing, true))
        {
            return;
        }

        _wake.Set();
        await _writing.WaitAsync(Grace, _time).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!_writing.IsCompleted)
        {
            Log(log => log.RecordingStuck(Path));
        }
    }

    /// <summary>For a host that is disposed without being stopped.</summary>
    public void Dispose() => CloseAsync().GetAwaiter().GetResult();

    // A failed write ends the recording: a trace with a hole in it would show a quiet spell that never was.
    private void Record(Func<long> countRejected)
    {
        ReadOnlySpan<TraceRow> unwritten = [];
        try
        {
            var (stream, path) = _destination.Create();
            _path = path;
            using (stream)
            {
                WriteUntilClosed(new TraceWriter(stream, _destination.MaxBytes, _destination.WithKeys), countRejected, ref unwritten);
            }
        }
        catch (Exception exception)
        {
            Log(log => log.RecordingFailed(exception, WrittenRows));
        }

        _ = Interlocked.Add(ref _dropped, unwritten.Length + _buffer.Take(isLast: true).Length);
    }

    private void WriteUntilClosed(TraceWriter writer, Func<long> countRejected, ref ReadOnlySpan<TraceRow> unwritten)
    {
        using var timer = _time.CreateTimer(_ => _wake.Set(), null, Period, Period);
        writer.Begin(_time.GetUtcNow());
        Log(log => log.RecordingStarted(Path));
        bool isLast = false;
        bool hasDropped = false;
        while (!isLast && !writer.IsFull)
        {
            // What a wake-up between these two lines was for is taken just after them.
            _wake.Wait();
            _wake.Reset();
            isLast = Volatile.Read(ref _isClosing);
            unwritten = _buffer.Take(isLast);
            int count = writer.Write(unwritten, DroppedRows, countRejected(), isLast);
            unwritten = unwritten[count..];
            _ = Interlocked.Add(ref _written, count);
            if (!hasDropped && DroppedRows > 0)
            {
                hasDropped = true;
                Log(log => log.RecordingFellBehind(Path));
            }
        }

        var level = writer.IsFull ? LogLevel.Warning : LogLevel.Information;
        string ending = writer.IsFull ? "reached its size limit" : "is complete";
        Log(log => log.RecordingEnded(level, Path, ending, WrittenRows, DroppedRows));
    }

    // Logging providers are users' code.
    private void Log(Action<ILogger> write)
    {
        try
        {
            write(_logger);
        }
        catch (Exception exception)
        {
            _faults.Report("logger", exception);
        }
    }
}
