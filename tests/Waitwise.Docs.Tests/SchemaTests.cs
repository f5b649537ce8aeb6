using System.Globalization;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Microsoft.Extensions.Configuration;
using Waitwise.Configuration;

namespace Waitwise.Docs.Tests;

/// <summary>Holds the JSON schema in the package, and the reference page, to the options and to the code that reads them.</summary>
public class SchemaTests
{
    private static readonly JsonNode Definitions = JsonNode.Parse(Manual.Read("src/Waitwise/ConfigurationSchema.json"))!["definitions"]!;

    public static TheoryData<string, string, Type> Sections => new()
    {
        { "waitwiseDispatcher", "", typeof(WaitwiseOptions) },
        { "waitwiseClass", "Classes:a:", typeof(JobClassOptions) },
        { "waitwisePower", "Power:", typeof(PowerOptions) },
        { "waitwiseLevel", "Power:Levels:0:", typeof(PowerLevel) },
        { "waitwiseCpufreq", "Power:Cpufreq:", typeof(CpufreqOptions) },
    };

    [Theory]
    [MemberData(nameof(Sections))]
    public void The_schema_has_exactly_the_keys_that_are_read_and_every_option_is_one(string definition, string path, Type type)
    {
        string[] described = [.. KeysOf(definition).Select(key => key.Key).Order()];
        string complaint = Assert.Single(Errors(path + "zzzzzz", "1"));
        var options = type.GetProperties().Where(property => !typeof(Delegate).IsAssignableFrom(property.PropertyType));

        Assert.Equal(complaint.Split("the keys there are ")[1].TrimEnd('.').Split(", ").Order(), described);
        Assert.All(options, property => Assert.Contains(property.Name, described));
        Assert.All(described, key => Assert.Matches($"[`:]{key}[`:]", Manual.Read("docs/reference/configuration.md")));
    }

    [Theory]
    [MemberData(nameof(Sections))]
    public void Its_types_defaults_and_bounds_are_those_of_the_options(string definition, string path, Type type)
    {
        foreach (var (key, schema) in KeysOf(definition))
        {
            var property = type.GetProperty(key);
            if (property is not null && JsonTypeOf(property.PropertyType) is { } jsonType)
            {
                Assert.Equal(jsonType, (string?)schema!["type"]![0]);
            }

            if (schema!["default"] is { } value)
            {
                string actual = Convert.ToString(property!.GetValue(Activator.CreateInstance(type)), CultureInfo.InvariantCulture)!;
                Assert.Equal(value.ToString(), actual, ignoreCase: true);
            }

            CheckBound(path + key, (double?)schema["minimum"], good: 0, bad: -1);
            CheckBound(path + key, (double?)schema["maximum"], good: 0, bad: 1);
            CheckBound(path + key, (double?)schema["exclusiveMinimum"], good: 0.001, bad: 0);
            CheckBound(path + key, (double?)schema["exclusiveMaximum"], good: -0.001, bad: 0);
        }
    }

    [Fact]
    public void It_offers_every_policy() =>
        Assert.Equal(Enum.GetNames<PolicyKind>(), KeysOf("waitwiseDispatcher")["Policy"]!["enum"]!.AsArray().Select(name => (string?)name));

    [Fact]
    public void Its_pattern_for_a_duration_agrees_with_the_reader()
    {
        string pattern = (string)Definitions["waitwiseDuration"]!["pattern"]!;
        string[] texts =
        [
            "250us", "50ms", "1.5s", "2m", "2min", "1h", "7d", "50 MS", "1e3ns", ".5s", "00:00:00.050", "1.02:00:00",
            "5", "ms", "5 seconds", "1,5s", "1:30", "5w",
        ];

        Assert.All(texts, text => Assert.Equal(Duration.TryParse(text, out _), Regex.IsMatch(text, pattern)));
    }

    private static JsonObject KeysOf(string definition) => Definitions[definition]!["properties"]!.AsObject();

    private static string? JsonTypeOf(Type type) => (Nullable.GetUnderlyingType(type) ?? type).Name switch
    {
        nameof(Int32) => "integer",
        nameof(Double) => "number",
        nameof(Boolean) => "boolean",
        nameof(String) => "string",
        _ => null,
    };

    private static void CheckBound(string key, double? bound, double good, double bad)
    {
        if (bound is { } limit)
        {
            Assert.Empty(Errors(key, (limit + good).ToString(CultureInfo.InvariantCulture)));
            Assert.Contains(Errors(key, (limit + bad).ToString(CultureInfo.InvariantCulture)), error => error.StartsWith(key, StringComparison.Ordinal));
        }
    }

    private static IReadOnlyList<string> Errors(string key, string value)
    {
        var keys = new Dictionary<string, string?>
        {
            ["Classes:a:TargetWait"] = "1s",
            ["Power:Levels:0:Speed"] = "1",
            ["Power:Levels:0:Watts"] = "1",
            [key] = value,
        };
        var options = new WaitwiseOptions();
        OptionsReader.Read(new ConfigurationBuilder().AddInMemoryCollection(keys).Build(), options);
        return OptionsValidator.FindErrors(options);
    }
}
