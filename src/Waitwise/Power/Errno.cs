namespace Waitwise.Power;

/// <summary>Linux error numbers. An <see cref="IOException"/> carries them as its HResult.</summary>
internal static class Errno
{
    public const int WouldBlock = 11;
    public const int Busy = 16;
    public const int InvalidArgument = 22;
    public const int ReadOnlyFileSystem = 30;
}
