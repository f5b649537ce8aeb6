using Microsoft.Extensions.Logging;

namespace Waitwise.Hosting;

/// <summary>The messages about how a dispatcher was set up. Their event ids run from 600 to 699.</summary>
internal static partial class HostingLog
{
    [LoggerMessage(
        600,
        LogLevel.Warning,
        "A later call to AddWaitwise overrides {Change}, which an earlier call set. Both calls describe one dispatcher, so this holds for the jobs of both. " +
        "To keep them apart, give one a name, as in AddWaitwise(\"gpu\", ...). To change a setting on purpose, use Configure on the first call's builder.")]
    public static partial void SettingOverridden(this ILogger logger, string change);
}
