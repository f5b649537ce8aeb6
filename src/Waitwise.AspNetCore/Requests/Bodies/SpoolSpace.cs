using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Where large bodies are kept: in temporary files, or failing that in an amount of memory that all requests share.</summary>
internal sealed class SpoolSpace(string? folder, long memory, ILogger logger)
{
    private long _freeMemory = memory;
    private int _hasReported;

    /// <summary>Returns null where there is no writable folder, as in a read-only container.</summary>
    public FileStream? TryCreateFile()
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Options = FileOptions.Asynchronous | FileOptions.DeleteOnClose,
            BufferSize = 0,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        try
        {
            string parent = folder ?? Environment.GetEnvironmentVariable("ASPNETCORE_TEMP") ?? Path.GetTempPath();
            return new FileStream(Path.Combine(parent, $"waitwise-{Guid.NewGuid():N}.tmp"), options);
        }
        catch (Exception exception) when (exception is IOException or UnauthorizedAccessException)
        {
            Report(exception);
            return null;
        }
    }

    /// <summary>Says once that files cannot be used, since the cause seldom goes away.</summary>
    public void Report(Exception exception)
    {
        if (Interlocked.Exchange(ref _hasReported, 1) == 0)
        {
            RequestLog.NoTemporaryFile(logger, exception.Message);
        }
    }

    public bool TryTakeMemory(long bytes)
    {
        if (Interlocked.Add(ref _freeMemory, -bytes) >= 0)
        {
            return true;
        }

        ReturnMemory(bytes);
        return false;
    }

    public void ReturnMemory(long bytes) => Interlocked.Add(ref _freeMemory, bytes);
}
