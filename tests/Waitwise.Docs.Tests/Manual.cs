using System.Text.RegularExpressions;

namespace Waitwise.Docs.Tests;

/// <summary>The README and the pages under docs, as they are in the checkout.</summary>
internal static class Manual
{
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static IEnumerable<string> Pages =>
        Directory.EnumerateFiles(Path.Combine(Root, "docs"), "*.md", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Root, path).Replace('\\', '/'))
            .Order()
            .Prepend("README.md");

    /// <summary>The README of each package, whether or not it has been written.</summary>
    public static IEnumerable<string> PackagePages =>
        Directory.EnumerateDirectories(Path.Combine(Root, "src")).Select(folder => $"src/{Path.GetFileName(folder)}/README.md").Order();

    public static string Read(string page) => File.ReadAllText(Path.Combine(Root, page));

    public static TheoryData<string, int> BlocksOf(string language) =>
        [.. Pages.Concat(PackagePages).SelectMany(page => Blocks(page, language).Select((_, index) => (page, index)))];

    public static string[] Blocks(string page, string language) =>
    [
        .. Regex.Matches(Read(page), $@"^ *```{language}\n(.*?)^ *```", RegexOptions.Multiline | RegexOptions.Singleline)
            .Select(match => match.Groups[1].Value),
    ];

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Scheduler.sln")) ? folder : FindRoot(Directory.GetParent(folder)!.FullName);
}
