namespace Waitwise.Configuration;

internal static class Limits
{
    /// <summary>A set of classes is one bit each in a <see cref="ulong"/>.</summary>
    public const int Classes = 64;
    public const int Levels = 64;
    public const int Workers = 1024;
    public const int NameLength = 100;

    /// <summary>A timer cannot be set beyond about 49 days.</summary>
    public static readonly TimeSpan Timer = TimeSpan.FromDays(49);
}
