namespace Waitwise.AspNetCore.Tests;

/// <summary>Finds the programs that some tests need.</summary>
internal static class Installed
{
    /// <summary>Skips the test if none of the names is on PATH, except in CI, where that is a failure.</summary>
    public static string Program(params string[] names)
    {
        string? path = names
            .SelectMany(name => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
                .Select(folder => Path.Combine(folder, OperatingSystem.IsWindows() ? $"{name}.exe" : name)))
            .FirstOrDefault(File.Exists);
        string missing = $"This test needs {names[0]} on PATH.";
        Assert.False(path is null && Environment.GetEnvironmentVariable("CI") == "true", missing);
        Assert.SkipWhen(path is null, missing);
        return path;
    }
}
