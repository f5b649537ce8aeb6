using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Configuration;
using Waitwise.Configuration;
using Waitwise.Simulation;

namespace Waitwise.Docs.Tests;

public partial class ManualTests
{
    // The source of every project in the solution, which the build has therefore compiled.
    private static readonly string[] Compiled =
    [
        .. ProjectPath().Matches(Manual.Read("Scheduler.sln"))
            .Select(match => Path.GetDirectoryName(Path.Combine(Manual.Root, match.Groups[1].Value.Replace('\\', '/')))!)
            .SelectMany(folder => Directory.EnumerateFiles(folder, "*.cs", SearchOption.AllDirectories))
            .Select(file => Unindent(File.ReadAllText(file))),
    ];

    public static TheoryData<string> Pages => [.. Manual.Pages];

    public static TheoryData<string> PackagePages => [.. Manual.PackagePages];

    public static TheoryData<string, int> CSharpSamples => Manual.BlocksOf("csharp");

    public static TheoryData<string, int> JsonSamples => Manual.BlocksOf("json");

    [Theory]
    [MemberData(nameof(CSharpSamples))]
    public void Each_CSharp_sample_is_code_that_the_solution_compiles(string page, int index)
    {
        string sample = Manual.Blocks(page, "csharp")[index];

        Assert.True(Compiled.Any(source => source.Contains(Unindent(sample), StringComparison.Ordinal)), $"No compiled file holds:\n{sample}");
    }

    [Theory]
    [MemberData(nameof(JsonSamples))]
    public void Each_JSON_sample_loads(string page, int index)
    {
        string sample = Manual.Blocks(page, "json")[index];
        var configuration = new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(sample))).Build();
        var options = new WaitwiseOptions();

        OptionsReader.Read(configuration.GetSection("Waitwise"), options);

        Assert.Empty(OptionsValidator.FindErrors(options));
        if (configuration.GetSection("Workload").Exists())
        {
            // Traces are named relative to the scenario, and the samples use the one that ships.
            var folder = Directory.CreateTempSubdirectory();
            try
            {
                string trace = Path.Combine(folder.FullName, configuration["Workload:Trace"] ?? "unused.csv");
                Directory.CreateDirectory(Path.GetDirectoryName(trace)!);
                File.Copy(Path.Combine(Manual.Root, "examples", "sample-trace.csv"), trace);
                File.WriteAllText(Path.Combine(folder.FullName, "scenario.json"), sample);
                Assert.Equal(options.Classes.Count, Scenario.Load(Path.Combine(folder.FullName, "scenario.json")).Options.Classes.Count);
            }
            finally
            {
                folder.Delete(recursive: true);
            }
        }
    }

    [Theory]
    [MemberData(nameof(Pages))]
    public void Each_link_leads_to_a_file_and_a_heading_that_exist(string page)
    {
        string folder = Path.GetDirectoryName(Path.Combine(Manual.Root, page))!;
        foreach (var link in LocalLink().Matches(Manual.Read(page)).Select(match => match.Groups))
        {
            string target = link["file"].Length == 0 ? Path.Combine(Manual.Root, page) : Path.Combine(folder, link["file"].Value);
            Assert.True(Path.Exists(target), $"{link[0]} leads nowhere.");
            if (link["heading"].Success)
            {
                Assert.Contains(link["heading"].Value, File.ReadLines(target).Where(line => line.StartsWith('#')).Select(Anchor));
            }
        }
    }

    // A package's README is shown far from the repository, where a relative link leads nowhere.
    [Theory]
    [MemberData(nameof(PackagePages))]
    public void A_package_README_has_no_relative_link_and_names_a_page_that_exists(string page)
    {
        string text = Manual.Read(page);
        var named = Regex.Matches(text, @"docs/[\w/]+\.md").Select(match => match.Value).ToList();

        Assert.DoesNotMatch(LocalLink(), text);
        Assert.NotEmpty(named);
        Assert.All(named, path => Assert.Contains(path, Manual.Pages));
    }

    [Fact]
    public void The_README_lists_every_page() =>
        Assert.All(Manual.Pages.Skip(1), page => Assert.Contains($"({page})", Manual.Read("README.md")));

    private static string Unindent(string code) =>
        "\n" + string.Concat(code.Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries).Select(line => line + "\n"));

    private static string Anchor(string heading) =>
        string.Concat(heading.TrimStart('#', ' ').ToLowerInvariant().Where(c => char.IsLetterOrDigit(c) || c is ' ' or '-' or '_')).Replace(' ', '-');

    [GeneratedRegex("\"([^\"]+\\.csproj)\"")]
    private static partial Regex ProjectPath();

    [GeneratedRegex(@"\]\((?!https?:)(?<file>[^)#\s]*)(#(?<heading>[^)]+))?\)")]
    private static partial Regex LocalLink();
}
