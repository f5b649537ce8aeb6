using Waitwise.Configuration;
using Waitwise.Recording;
using Waitwise.Simulation;

namespace Waitwise.Cli.Output;

/// <summary>The rows of <c>--jobs-out</c>. The file is itself a trace.</summary>
internal sealed class JobLog
{
    private readonly TextWriter _writer;
    private readonly Dictionary<string, string> _escaped;

    public JobLog(TextWriter writer, Settings settings)
    {
        _writer = writer;
        _escaped = settings.Classes.Select(c => c.Name).Concat(settings.Levels.Select(l => l.Name)).Distinct().ToDictionary(name => name, CsvText.Escape);
        writer.Write("arrival,class,size,wait,fate,level\n");
    }

    public void Write(SimulatedJob job)
    {
        string fate = job.Fate switch { JobFate.Ran => "ran", JobFate.Expired => "expired", _ => "rejected" };
        _writer.Write($"{job.Arrival},{_escaped[job.ClassName]},{job.Size},{job.Wait},{fate},{(job.Level is null ? "" : _escaped[job.Level.Name])}\n");
    }
}
