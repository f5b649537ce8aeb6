using System.IO.Enumeration;

namespace FolderJobs;

/// <summary>The bytes of a folder's files, in blocks. They are read once, so that every run gets the same work and none waits for a disk.</summary>
internal sealed class FolderContents
{
    public const int BlockBytes = 16 * 1024;
    public const int MostBytesOfAFile = 24 * 1024 * 1024;

    private const int MostBytes = 128 * 1024 * 1024;
    private const int MostEntries = 20_000;

    private readonly List<ReadOnlyMemory<byte>> _blocks = [];

    private FolderContents(string folder) => Folder = folder;

    public string Folder { get; }

    public IReadOnlyList<ReadOnlyMemory<byte>> Blocks => _blocks;

    public int Files { get; private set; }

    public long Bytes { get; private set; }

    /// <summary>The files and folders that could not be read.</summary>
    public int Unreadable { get; private set; }

    /// <summary>Whether the folder holds more than was read.</summary>
    public bool IsSample { get; private set; }

    public static FolderContents Read(string folder, CancellationToken cancellationToken)
    {
        if (!Directory.Exists(folder))
        {
            string problem = File.Exists(folder) ? "is a file" : "does not exist";
            throw new DirectoryNotFoundException($"'{folder}' {problem}. Name a folder, or none to use the .NET runtime's own.");
        }

        var contents = new FolderContents(Path.GetFullPath(folder));
        contents.Walk(cancellationToken);
        if (contents.Files == 0)
        {
            string lacking = contents.Unreadable > 0 ? "that you may read" : "in it";
            throw new IOException($"'{folder}' has no file with anything {lacking}. Name another folder, or none to use the .NET runtime's own.");
        }

        return contents;
    }

    private void Walk(CancellationToken cancellationToken)
    {
        // Reading an offline file would download it from the cloud.
        var options = new EnumerationOptions { IgnoreInaccessible = false, AttributesToSkip = FileAttributes.Offline };
        var pending = new Queue<FileSystemInfo>([new DirectoryInfo(Folder)]);
        int entries = 0;
        while (Bytes < MostBytes && pending.TryDequeue(out var entry))
        {
            cancellationToken.ThrowIfCancellationRequested();
            try
            {
                if (entry is FileInfo file)
                {
                    Add(file);
                    continue;
                }

                // A link to a folder is not followed: it may lead in a circle, or out of the folder.
                var children = new FileSystemEnumerable<FileSystemInfo>(entry.FullName, (ref child) => child.ToFileSystemInfo(), options)
                    .Where(child => child is FileInfo || child.LinkTarget is null);
                foreach (var child in children.Take(MostEntries - entries).OrderBy(child => child.Name, StringComparer.Ordinal))
                {
                    pending.Enqueue(child);
                    entries++;
                }
            }
            catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
            {
                Unreadable++;
            }
        }

        IsSample |= pending.Count > 0 || entries == MostEntries;
    }

    private void Add(FileInfo file)
    {
        // Pipes and devices have no length, and opening one might never return.
        long length = (file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file).Length;
        if (length == 0)
        {
            return;
        }

        using var stream = file.Open(FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        byte[] bytes = new byte[Math.Min(length, MostBytesOfAFile)];
        int count = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        for (int start = 0; start < count; start += BlockBytes)
        {
            _blocks.Add(bytes.AsMemory(start, Math.Min(BlockBytes, count - start)));
        }

        Files += Math.Sign(count);
        Bytes += count;
        IsSample |= length > MostBytesOfAFile;
    }
}
