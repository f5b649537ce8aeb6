using System.Text;
using Waitwise.Cli.Input;
using Waitwise.Configuration;

namespace Waitwise.Cli.Output;

/// <summary>A file that takes its name only once it is whole, so a run that fails or is interrupted leaves an older one as it was.</summary>
internal sealed class OutputFile : IDisposable
{
    private readonly string _path;
    private readonly string? _draft;

    private OutputFile(string path, Encoding encoding)
    {
        // A device, a pipe or a link must be written through, not replaced. None of the first two has a length.
        var existing = new FileInfo(path);
        _path = path;
        _draft = existing is { Exists: true } and ({ Length: 0 } or { LinkTarget: not null }) ? null : $"{path}.{Path.GetRandomFileName()}.partial";
        Writer = new StreamWriter(new FileStream(_draft ?? path, FileMode.Create, FileAccess.Write, FileShare.ReadWrite), encoding, 1 << 16);
    }

    public StreamWriter Writer { get; }

    /// <summary>Returns null without a path. It is called before the run, so that a bad path shows at once.</summary>
    public static OutputFile? Create(string flag, string? path, LoadedInput input, Encoding? encoding = null)
    {
        if (path is null)
        {
            return null;
        }

        string? problem = path switch
        {
            _ when string.IsNullOrWhiteSpace(path) || Directory.Exists(path) => "the path of a file",
            _ when !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) => "in a folder that exists",
            _ when input.Sources.Select(Resolve).Contains(Resolve(path), StringComparer.OrdinalIgnoreCase) => "another file than the input",
            _ => null,
        };
        if (problem is not null)
        {
            throw FlagValues.Wrong(flag, path, problem);
        }

        try
        {
            return new OutputFile(path, encoding ?? new UTF8Encoding(false));
        }
        catch (UnauthorizedAccessException)
        {
            throw new InputException($"{flag}: you may not write {Spelling.Quote(path)}; choose another place.");
        }
    }

    public void Commit()
    {
        Writer.Dispose();
        if (_draft is not null)
        {
            File.Move(_draft, _path, overwrite: true);
        }
    }

    public void Dispose()
    {
        try
        {
            Writer.Dispose();
        }
        finally
        {
            if (_draft is not null)
            {
                File.Delete(_draft);
            }
        }
    }

    private static string Resolve(string path) =>
        (File.Exists(path) ? File.ResolveLinkTarget(Path.GetFullPath(path), returnFinalTarget: true)?.FullName : null) ?? Path.GetFullPath(path);
}
