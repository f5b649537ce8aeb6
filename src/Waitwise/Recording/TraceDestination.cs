using System.Globalization;

namespace Waitwise.Recording;

/// <summary>Where a recording goes.</summary>
/// <param name="Create">Creates the file. It may block, so only the recorder's own thread calls it.</param>
/// <param name="MaxBytes">The most that may be written to it.</param>
/// <param name="WithKeys">Whether it holds the jobs' keys.</param>
internal sealed record TraceDestination(Func<(Stream Stream, string Path)> Create, long MaxBytes, bool WithKeys = false)
{
    /// <summary>A host that restarts in a loop must not fill the disk.</summary>
    public const int MostFiles = 20;

    /// <summary>Takes the first free name. Creating is atomic, so hosts that share a path never share a file.</summary>
    public static (Stream Stream, string Path) CreateUnused(string path)
    {
        _ = Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        for (int number = 1; number <= MostFiles; number++)
        {
            string candidate = number == 1 ? path : Path.ChangeExtension(path, number.ToString(CultureInfo.InvariantCulture) + Path.GetExtension(path));
            try
            {
                return (new FileStream(candidate, FileMode.CreateNew, FileAccess.Write, FileShare.Read | FileShare.Delete, bufferSize: 0), candidate);
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException && Path.Exists(candidate))
            {
                // An earlier trace has this name.
            }
        }

        throw new IOException($"There are already {MostFiles} traces named after {path}. Move or delete some.");
    }
}
