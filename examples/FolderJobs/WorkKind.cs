using System.IO.Compression;
using System.Security.Cryptography;

namespace FolderJobs;

/// <summary>Does some work on one block of a file.</summary>
internal delegate void BlockWork(ReadOnlySpan<byte> block);

/// <summary>One class of job, and its traffic.</summary>
/// <param name="Name">The class's name.</param>
/// <param name="Verb">What its jobs do.</param>
/// <param name="Work">The work itself.</param>
/// <param name="MeanSize">How long a job should take on average, whatever the machine.</param>
/// <param name="Rate">Jobs a second.</param>
/// <param name="BatchSize">How many arrive together, as when somebody drops in a folder.</param>
internal sealed record WorkKind(string Name, string Verb, BlockWork Work, TimeSpan MeanSize, double Rate, int BatchSize)
{
    // The dispatcher has one worker, so the jobs can share these.
    private static readonly byte[] Output = new byte[BrotliEncoder.GetMaxCompressedLength(FolderContents.BlockBytes)];
    private static readonly Dictionary<int, int> Trigrams = [];

    /// <summary>Most urgent first. Together they keep the worker 65% busy.</summary>
    public static IReadOnlyList<WorkKind> All { get; } =
    [
        new("preview", "hashes", block => SHA256.HashData(block, Output), TimeSpan.FromMilliseconds(2), Rate: 50, BatchSize: 1),
        new("index", "indexes", CountTrigrams, TimeSpan.FromMilliseconds(6), Rate: 40, BatchSize: 8),
        new("archive", "compresses", Compress, TimeSpan.FromMilliseconds(12), Rate: 26, BatchSize: 40),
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
