namespace FolderJobs;

/// <summary>The wait of every job in one run, so that the verdicts are exact. The one worker writes it, and it is read after the run.</summary>
internal sealed class Waits
{
    private readonly Dictionary<string, List<TimeSpan>> _byClass = WorkKind.All.ToDictionary(kind => kind.Name, _ => new List<TimeSpan>());

    public void Add(string className, TimeSpan wait) => _byClass[className].Add(wait);

    /// <summary>The least time within which <see cref="WorkKind.Percentile"/> percent of the class's jobs started.</summary>
    public TimeSpan PercentileOf(WorkKind kind)
    {
        var waits = _byClass[kind.Name];
        int within = (int)Math.Ceiling(waits.Count * WorkKind.Percentile / 100.0);
        return waits.Order().ElementAtOrDefault(within - 1);
    }

    public bool Meets(WorkKind kind) => PercentileOf(kind) <= kind.Target;
}
