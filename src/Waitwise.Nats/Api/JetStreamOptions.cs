namespace Waitwise.Nats;

/// <summary>Settings for durable classes. They are read once, when the host starts.</summary>
public sealed class JetStreamOptions
{
    /// <summary>
    /// The most jobs of each class that wait in this process, from 1 to 10,000. A larger number moves short
    /// jobs faster; a smaller one leaves more for idle nodes. The default is one more than the number of workers.
    /// </summary>
    public int? Prefetch { get; set; }

    /// <summary>The classes that this process takes jobs from. The default, null, means all of them; an empty list means none.</summary>
    public IList<string>? ConsumedClasses { get; set; }

    /// <summary>The delivery on which a failing job goes to the dead-letter stream, from 1 to 1,000. The default is 5.</summary>
    public int MaxAttempts { get; set; } = 5;

    /// <summary>The pause after a job's first failure. It doubles after each further one. The default is one second.</summary>
    public TimeSpan RetryDelay { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>The longest pause between attempts. The default is five minutes.</summary>
    public TimeSpan MaxRetryDelay { get; set; } = TimeSpan.FromMinutes(5);

    /// <summary>
    /// How long a node may be silent before its jobs go to another. It does not limit how long a job runs.
    /// It applies when a class's consumer is created. The default is 30 seconds.
    /// </summary>
    public TimeSpan AckWait { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>How many servers keep each job, from 1 (the default) to 5. It applies when the streams are created.</summary>
    public int Replicas { get; set; } = 1;

    /// <summary>
    /// The most unfinished jobs that the broker stores for one class. It applies when the stream is created. The default is 1,000,000.
    /// With several replicas the processes that submit apply it, and together they can pass it a little.
    /// </summary>
    public long MaxJobsPerClass { get; set; } = 1_000_000;

    /// <summary>
    /// The most bytes in the job stream, at least 4,096. A stream that has a byte limit keeps its own. The default is no limit.
    /// Servers older than 2.11 drop jobs at that limit, so on those new jobs are refused at half of it.
    /// </summary>
    public long? MaxBytes { get; set; }

    /// <summary>
    /// Like <see cref="MaxBytes"/>, which is its default, for the dead-letter stream. While that is full,
    /// jobs that are given up stay in their classes and the health check is degraded. No dead letter is dropped.
    /// </summary>
    public long? MaxDeadLetterBytes { get; set; }

    /// <summary>How long the broker remembers a deduplication id. It applies when the stream is created. The default is two minutes.</summary>
    public TimeSpan DeduplicationWindow { get; set; } = TimeSpan.FromMinutes(2);
}
