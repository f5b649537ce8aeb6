using System.Runtime.CompilerServices;
using Microsoft.Extensions.Configuration;

namespace Waitwise.Configuration;

/// <summary>
/// Finds how a key was first written. Configuration merges keys that differ only in letter case and keeps any one of
/// their spellings, so an override such as <c>Classes__PREVIEW__TargetWait</c> would rename a class and its metrics.
/// </summary>
internal static class FirstSpelling
{
    public static string Of(IConfigurationSection entry)
    {
        string? parent = ConfigurationPath.GetParentPath(entry.Path);
        return ProvidersOf(entry)
            .OrderBy(IsOverride)
            .SelectMany(provider => provider.GetChildKeys([], parent))
            .FirstOrDefault(key => key.Equals(entry.Key, StringComparison.OrdinalIgnoreCase), entry.Key);
    }

    // The default hosts add these two before the files as well as after them.
    private static bool IsOverride(IConfigurationProvider provider) =>
        provider.GetType().Name is "EnvironmentVariablesConfigurationProvider" or "CommandLineConfigurationProvider";

    private static IEnumerable<IConfigurationProvider> ProvidersOf(IConfiguration configuration) =>
        (RootOf(configuration)?.Providers ?? []).SelectMany(
            provider => provider is ChainedConfigurationProvider { Configuration: IConfigurationRoot chained } ? ProvidersOf(chained) : [provider]);

    private static IConfigurationRoot? RootOf(IConfiguration configuration)
    {
        try
        {
            return configuration is ConfigurationSection section ? RootField(section) : configuration as IConfigurationRoot;
        }
        catch (MissingFieldException)
        {
            // Should the framework rename its field, the merged spelling serves.
            return null;
        }
    }

    // A section offers no public way to its providers.
    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_root")]
    private static extern ref IConfigurationRoot RootField(ConfigurationSection section);
}
