using System.Text.Json.Nodes;

namespace Waitwise.Cli.Output;

/// <summary>The <c>--json</c> form of results: one line each, in seconds and watts.</summary>
internal static class JsonLine
{
    private const int Version = 1;

    public static void Write(Terminal terminal, JsonObject result)
    {
        result.Insert(0, "version", Version);
        terminal.Out.WriteLine(result.ToJsonString());
    }

    /// <summary>JSON has no infinity, so what has no bound is null.</summary>
    public static JsonNode? Number(double? value) => value is { } number && double.IsFinite(number) ? number : null;

    public static JsonObject Map<T>(IEnumerable<T> items, Func<T, string> key, Func<T, JsonNode?> value) =>
        new(items.Select(item => KeyValuePair.Create(key(item), value(item))));
}
