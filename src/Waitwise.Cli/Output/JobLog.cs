using System.Text;
using Waitwise.Cli.Input;
using Waitwise.Recording;
using Waitwise.Simulation;

namespace Waitwise.Cli.Output;

/// <summary>The rows of <c>--jobs-out</c>. The file is itself a trace.</summary>
internal sealed class JobLog
{
    private readonly TextWriter _writer;
    private readonly Dictionary<string, string> _escaped;
    private readonly bool _hasKeys;

    public JobLog(TextWriter writer, LoadedInput input)
    {
        _writer = writer;
        _escaped = Names(input).Distinct().ToDictionary(name => name, CsvText.Escape);
        _hasKeys = KeyedTrace(input) is not null;
        writer.Write($"arrival,class,size,wait,fate,level{(_hasKeys ? ",key" : "")}\n");
    }

    /// <summary>Excel needs a byte-order mark to read more than ASCII, and simple readers are happier without one.</summary>
    public static Encoding EncodingFor(LoadedInput input)
    {
        var keys = KeyedTrace(input) is { } trace ? Enumerable.Range(0, trace.Count).Select(trace.KeyAt) : [];
        return new UTF8Encoding(encoderShouldEmitUTF8Identifier: !Names(input).Concat(keys).All(text => Ascii.IsValid(text)));
    }

    public void Write(SimulatedJob job)
    {
        string fate = job.Fate switch { JobFate.Ran => "ran", JobFate.Expired => "expired", _ => "rejected" };
        _writer.Write($"{job.Arrival},{_escaped[job.ClassName]},{job.Size},{job.Wait},{fate},{(job.Level is null ? "" : _escaped[job.Level.Name])}");
        if (_hasKeys)
        {
            _writer.Write(',');
            _writer.Write(CsvText.Escape(job.Key ?? ""));
        }

        _writer.Write('\n');
    }

    private static IEnumerable<string> Names(LoadedInput input) =>
        input.Settings.Classes.Select(c => c.Name).Concat(input.Settings.Levels.Select(level => level.Name));

    private static JobTrace? KeyedTrace(LoadedInput input) =>
        input.Workload is Simulation.Workloads.TraceWorkload { Trace: { HasKeys: true } trace } ? trace : null;
}
