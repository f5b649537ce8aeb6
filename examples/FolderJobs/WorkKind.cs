using System.IO.Compression;
using System.Security.Cryptography;

namespace FolderJobs;

/// <summary>Does some work on one block of a file.</summary>
internal delegate void BlockWork(ReadOnlySpan<byte> block);

/// <summary>One class of job, its target and its traffic.</summary>
/// <param name="Name">The class's name.</param>
/// <param name="Verb">What its jobs do.</param>
/// <param name="Work">The work itself.</param>
/// <param name="Target">The time within which <see cref="Percentile"/> percent of its jobs should start.</param>
/// <param name="Early">Its traffic in the first half of a run.</param>
/// <param name="Late">Its traffic in the second half.</param>
internal sealed record WorkKind(string Name, string Verb, BlockWork Work, TimeSpan Target, Traffic Early, Traffic Late)
{
    public const int Percentile = 95;

    // The dispatcher has one worker, so the jobs can share these.
    private static readonly byte[] Output = new byte[BrotliEncoder.GetMaxCompressedLength(FolderContents.BlockBytes)];
    private static readonly Dictionary<int, int> Trigrams = [];

    /// <summary>
    /// Tightest target first. A class that rushes shuts out any class behind it, and the two that rush take turns,
    /// so whichever of them a fixed order puts last has a bad half.
    /// </summary>
    public static IReadOnlyList<WorkKind> All { get; } =
    [
        new("preview", "hashes", block => SHA256.HashData(block, Output), TimeSpan.FromMilliseconds(50), Traffic.Trickle, Traffic.Trickle),
        new("index", "indexes", CountTrigrams, TimeSpan.FromMilliseconds(750), Traffic.Rushes, Traffic.Trickle),
        new("archive", "compresses", Compress, TimeSpan.FromMilliseconds(800), Traffic.Trickle, Traffic.Rushes),
    ];

    /// <summary>Works through the folder from one block on, and starts again at its end.</summary>
    public void Run(FolderContents files, int firstBlock, int blocks)
    {
        for (int i = 0; i < blocks; i++)
        {
            Work(files.Blocks[(firstBlock + i) % files.Blocks.Count].Span);
        }
    }

    // What a code search engine keeps about a file: every run of three bytes in it.
    private static void CountTrigrams(ReadOnlySpan<byte> block)
    {
        Trigrams.Clear();
        int trigram = 0;
        foreach (byte next in block)
        {
            trigram = ((trigram << 8) | next) & 0xFFFFFF;
            Trigrams[trigram] = Trigrams.GetValueOrDefault(trigram) + 1;
        }
    }

    private static void Compress(ReadOnlySpan<byte> block)
    {
        if (!BrotliEncoder.TryCompress(block, Output, out _, quality: 6, window: 16))
        {
            throw new InvalidOperationException("Brotli failed.");
        }
    }
}
