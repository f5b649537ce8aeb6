namespace Waitwise.Benchmarks;

/// <summary>The benchmarks behind the ratios that the project holds itself to.</summary>
internal static class Marks
{
    public const string Category = "Marks";
}
