namespace Waitwise.Cli.Output;

/// <summary>Turns a count of jobs into the share that a progress bar shows, on the caller's thread.</summary>
internal sealed class ShareDone(long? total, Action<double> report) : IProgress<long>
{
    public void Report(long value) => report(total > 0 ? (double)value / total.Value : 0);
}
