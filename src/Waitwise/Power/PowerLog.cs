using Microsoft.Extensions.Logging;

namespace Waitwise.Power;

/// <summary>The log messages of power control. Their event ids run from 200 to 299.</summary>
internal static partial class PowerLog
{
    [LoggerMessage(200, LogLevel.Information, "CPU policy {Policy} is driven through {Method}, with the levels at {Megahertz} MHz.")]
    public static partial void PolicyTaken(this ILogger logger, int policy, string method, string megahertz);

    [LoggerMessage(201, LogLevel.Information, "The CPU settings are back as they were found.")]
    public static partial void SettingsRestored(this ILogger logger);

    [LoggerMessage(202, LogLevel.Warning, "CPU policy {Policy} was left changed by a process that has ended. Its saved settings have been put back.")]
    public static partial void LeftoverRestored(this ILogger logger, int policy);

    [LoggerMessage(203, LogLevel.Error,
        "The settings of CPU policy {Policy} could not be put back. They stay saved: remove the cause and run 'waitwise power restore'.")]
    public static partial void RestoreFailed(this ILogger logger, Exception exception, int policy);

    [LoggerMessage(204, LogLevel.Warning,
        "The level {Level} asks for {Wanted} MHz, but the nearest that CPU policy {Policy} allows is {Megahertz} MHz. Its speed and watts will be off.")]
    public static partial void LevelOutOfReach(this ILogger logger, string level, long wanted, int policy, long megahertz);

    [LoggerMessage(205, LogLevel.Warning,
        "The CPUs of policies {Policies} are not driven. Keep this process off them, with taskset or CPUAffinity, or its jobs will not all follow the level.")]
    public static partial void PoliciesNotDriven(this ILogger logger, string policies);

    [LoggerMessage(206, LogLevel.Warning, "CPU policy {Policy} may not follow the levels. {Advice}")]
    public static partial void PolicyAutonomous(this ILogger logger, int policy, string advice);

    [LoggerMessage(210, LogLevel.Information, "Energy is measured by RAPL, over {Zones}.")]
    public static partial void EnergyMeasured(this ILogger logger, string zones);

    [LoggerMessage(EventId = 211, Message = "Energy is modelled from the table of levels. {Reason}")]
    public static partial void EnergyModelled(this ILogger logger, LogLevel level, string reason);
}
