namespace Waitwise.AspNetCore.Tests.Requests;

internal static class Folders
{
    /// <summary>No file can be made here, not even by root.</summary>
    public static readonly string Missing = Path.Combine(typeof(Folders).Assembly.Location, "no such folder");
}
