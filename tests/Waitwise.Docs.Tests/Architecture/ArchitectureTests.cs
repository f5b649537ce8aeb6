using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;
using Waitwise.Dispatching;

namespace Waitwise.Docs.Tests.Architecture;

/// <summary>Holds the code to docs/design/architecture.md. The seams are read from that page, so they are listed once.</summary>
public sealed class ArchitectureTests
{
    private static readonly Assembly Core = typeof(IJobDispatcher).Assembly;

    private static readonly string[][] Layers =
    [
        ["Configuration"], ["Theory"], ["Policies"], ["Scheduling"], ["Telemetry"], ["Dispatching"], ["Power", "Recording", "RateLimiting"], ["Hosting"],
    ];

    private static readonly Dictionary<string, string> LayerOfApiFolder = new()
    {
        ["Options"] = "Configuration",
        ["Theory"] = "Theory",
        ["Policies"] = "Policies",
        ["Status"] = "Telemetry",
        ["Jobs"] = "Dispatching",
        ["Power"] = "Power",
        ["Recording"] = "Recording",
        ["Hosting"] = "Hosting",
    };

    private static readonly Dictionary<string, string> ApiFolderOfType = Directory
        .GetFiles(Path.Combine(Manual.Root, "src", "Waitwise", "Api"), "*.cs", SearchOption.AllDirectories)
        .SelectMany(file => Regex.Matches(File.ReadAllText(file), @"^(?:public|internal) [a-z ]+ ([A-Z]\w+)", RegexOptions.Multiline)
            .Select(match => (Type: match.Groups[1].Value, Folder: Path.GetFileName(Path.GetDirectoryName(file)))))
        .Distinct()
        .ToDictionary();

    [Fact]
    public void Each_layer_uses_only_those_before_it()
    {
        var violations = Core.GetTypes().Where(type => !type.IsNested && IsOurs(type)).SelectMany(type => Violations(type, LayerOf(type))).ToList();

        Assert.True(violations.Count == 0, string.Join('\n', violations));
    }

    [Fact]
    public void Every_public_type_is_in_the_Api_folder() =>
        Assert.All(Core.GetTypes().Where(type => type.IsPublic), type => Assert.Contains(TypeUses.NameOf(type), ApiFolderOfType));

    [Theory]
    [InlineData("Waitwise.AspNetCore")]
    [InlineData("Waitwise.OpenTelemetry")]
    [InlineData("Waitwise.Nats")]
    [InlineData("Waitwise.Simulation")]
    [InlineData("Waitwise.Cli")]
    public void A_package_uses_exactly_the_internal_types_of_its_seams(string package)
    {
        var listed = File.ReadLines(Path.Combine(Manual.Root, "docs", "design", "architecture.md"))
            .Where(line => line.StartsWith($"| `{package}` |", StringComparison.Ordinal))
            .SelectMany(row => Regex.Matches(row.Split('|')[3], @"`(\w+)`").Select(match => match.Groups[1].Value))
            .ToList();
        var used = TypeUses.Internals(Assembly.Load(package), Core);
        string[] differences =
        [
            .. used.Except(listed).Select(type => $"{type} is outside the seams of {package}."),
            .. listed.Except(used).Select(type => $"{type} is listed for {package}, which does not use it."),
        ];

        Assert.True(differences.Length == 0, string.Join('\n', differences));
        Assert.Equal(listed.Count > 0, Core.GetCustomAttributes<InternalsVisibleToAttribute>().Any(friend => friend.AssemblyName == package));
    }

    [Theory]
    [InlineData(typeof(InAnAsyncLambda), "Telemetry", "Dispatching")]
    [InlineData(typeof(InATypeArgument), "Power", "Recording")]
    [InlineData(typeof(ThroughThePublicApi), "Dispatching", "Hosting")]
    public void A_use_of_a_later_or_neighbouring_layer_is_found(Type culprit, string layer, string usedLayer)
    {
        Assert.EndsWith($"({usedLayer})", Assert.Single(Violations(culprit, layer)), StringComparison.Ordinal);
        Assert.Empty(Violations(culprit, usedLayer));
    }

    [Fact]
    public void A_use_of_an_internal_type_is_found()
    {
        var used = TypeUses.Internals(typeof(ArchitectureTests).Assembly, Core);

        Assert.Contains(nameof(LiveDispatcher), used);
        Assert.DoesNotContain(nameof(IJobDispatcher), used);
    }

    private static IEnumerable<string> Violations(Type type, string layer)
    {
        var rank = RankOf(layer);
        return TypeUses.Of(type)
            .Where(used => IsOurs(used) && !IsVocabulary(used) && LayerOf(used) != layer && RankOf(LayerOf(used)) >= rank)
            .Select(used => $"{type.Name} ({layer}) uses {used.Name} ({LayerOf(used)})");
    }

    private static bool IsOurs(Type type) => type.Assembly == Core && type.Namespace?.Split('.')[0] == "Waitwise";

    private static bool IsVocabulary(Type type) => type.IsPublic && LayerOf(type) != "Hosting";

    private static string LayerOf(Type type) =>
        type.IsPublic || type.Namespace == "Waitwise" ? LayerOfApiFolder[ApiFolderOfType[TypeUses.NameOf(type)]] : type.Namespace.Split('.')[1];

    private static int RankOf(string layer)
    {
        var rank = Array.FindIndex(Layers, peers => peers.Contains(layer));
        Assert.True(rank >= 0, $"{layer} is not one of the layers.");
        return rank;
    }

    private static class InAnAsyncLambda
    {
        public static Func<Task<bool>> Check(object value) => async () =>
        {
            await Task.Yield();
            return value is LiveDispatcher;
        };
    }

    private static class InATypeArgument
    {
        public static int Count() => Array.Empty<List<Recording.TraceRecorder>>().Length;
    }

    private static class ThroughThePublicApi
    {
        public static string Name(WaitwiseBuilder builder) => builder.Name;
    }
}
