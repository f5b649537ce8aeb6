namespace Waitwise.Dispatching;

/// <summary>What a key may be.</summary>
internal static class JobKey
{
    public const int MaxLength = 256;

    /// <summary>Gives the key as the scheduler knows it, where null stands for no key.</summary>
    /// <exception cref="ArgumentException">The key is too long. The message leaves it out, since keys may name people.</exception>
    public static string? Check(string? key)
    {
        if (key?.Length > MaxLength)
        {
            throw new ArgumentException(
                $"A key can have at most {MaxLength} characters, and this one has {key.Length}. Use an id or a hash of it.",
                nameof(key));
        }

        return string.IsNullOrEmpty(key) ? null : key;
    }
}
