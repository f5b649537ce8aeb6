using System.Buffers;
using System.Runtime.CompilerServices;
using System.Security.Cryptography;
using System.Text;
using Waitwise.Configuration;

namespace Waitwise.Nats.Streams;

/// <summary>The names of streams, subjects and consumers. They are part of the stored format.</summary>
internal sealed class StreamNames
{
    private const int LongestName = 64;

    private static readonly SearchValues<char> Plain = SearchValues.Create("ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_");

    public StreamNames(string streamName)
    {
        ThrowIfNotPlain(streamName);
        Jobs = streamName;
    }

    public string Jobs { get; }

    public string DeadLetters => $"{Jobs}-dead";

    public string AllJobs => $"{Jobs}.jobs.*";

    public string AllDeadLetters => $"{Jobs}.dead.*";

    public static void ThrowIfNotPlain(string name, [CallerArgumentExpression(nameof(name))] string? parameter = null)
    {
        ArgumentNullException.ThrowIfNull(name, parameter);
        if (name.Length is 0 or > LongestName || name.AsSpan().ContainsAnyExcept(Plain))
        {
            throw new ArgumentException(
                $"The name is {Spelling.Quote(name)}; it must be 1 to {LongestName} ASCII letters, digits, hyphens or underscores.", parameter);
        }
    }

    /// <summary>
    /// A class as one subject token, which also names its consumer. Letter case is dropped, as it is between classes.
    /// A name with any other character keeps what is plain in it, and a hash tells it from its neighbours.
    /// </summary>
    public static string Token(string className)
    {
        if (!className.AsSpan().ContainsAnyExcept(Plain))
        {
            return className.ToLowerInvariant();
        }

        string readable = string.Concat(className.Where(Plain.Contains)).ToLowerInvariant();
        return $"{readable}~{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(className.ToUpperInvariant())), 0, 8)}";
    }

    public string JobSubject(string className) => $"{Jobs}.jobs.{Token(className)}";

    /// <summary>The class's token in a subject of either stream.</summary>
    public static string TokenOf(string subject) => subject[(subject.LastIndexOf('.') + 1)..];

    /// <summary>The subject that a dead letter came from.</summary>
    public string JobSubjectOf(string deadLetterSubject) => $"{Jobs}.jobs.{TokenOf(deadLetterSubject)}";

    public string DeadLetterSubject(string className) => $"{Jobs}.dead.{Token(className)}";
}
