using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;
using Waitwise.Hosting;
using Waitwise.Recording;

namespace Waitwise;

/// <summary>Records a dispatcher's jobs for the <c>waitwise</c> tool.</summary>
public static class WaitwiseRecordingExtensions
{
    /// <summary>
    /// Writes a CSV row for each job that ends, from the host's start to its stop. Trouble with the disk never
    /// holds up a job or stops the host: it is logged, and counted in the <see cref="ITraceRecorder"/> service.
    /// The file holds no job's key.
    /// </summary>
    /// <param name="builder">The dispatcher's builder.</param>
    /// <param name="path">The file. If <c>jobs.csv</c> exists it is kept, and <c>jobs.2.csv</c> is tried, and so on up to 20.</param>
    /// <param name="maxBytes">The size at which recording stops, at least 1,024. The default holds about a million jobs.</param>
    /// <returns>The builder.</returns>
    public static WaitwiseBuilder RecordTrace(this WaitwiseBuilder builder, string path, long maxBytes = 50_000_000) =>
        Record(builder, path, maxBytes, withKeys: false);

    /// <summary>
    /// Does what <see cref="RecordTrace"/> does, and writes each job's key in a last column. Keys may name people, so guard the
    /// file as you would those names.
    /// </summary>
    /// <inheritdoc cref="RecordTrace"/>
    public static WaitwiseBuilder RecordTraceWithKeys(this WaitwiseBuilder builder, string path, long maxBytes = 50_000_000) =>
        Record(builder, path, maxBytes, withKeys: true);

    private static WaitwiseBuilder Record(WaitwiseBuilder builder, string path, long maxBytes, bool withKeys)
    {
        ArgumentNullException.ThrowIfNull(builder);
        ArgumentException.ThrowIfNullOrWhiteSpace(path);
        ArgumentOutOfRangeException.ThrowIfLessThan(maxBytes, 1024);
        string fullPath = Path.GetFullPath(path);
        if (Path.EndsInDirectorySeparator(fullPath) || Directory.Exists(fullPath))
        {
            throw new ArgumentException($"{Configuration.Spelling.Quote(path)} is a folder. Name a file in it.", nameof(path));
        }

        builder.Parts.AddInstance(new TraceDestination(() => TraceDestination.CreateUnused(fullPath), maxBytes, withKeys));
        if (!builder.Parts.Contains<TraceRecorder>())
        {
            builder.Parts.TryAdd<TraceRecorder>();
            builder.Parts.TryAdd<ITraceRecorder>(parts => parts.GetRequiredService<TraceRecorder>());
            builder.Parts.Add<IJobObserver>(parts => parts.GetRequiredService<TraceRecorder>());
            builder.Parts.AddHosted<RecorderService>();
        }

        return builder;
    }
}
