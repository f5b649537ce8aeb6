using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Waitwise.Configuration;
using Waitwise.Dispatching;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Reports endpoints whose class does not exist, before a client finds out. It does not stop the host, since a reload may yet add the class.</summary>
internal static partial class MarkCheck
{
    /// <summary>The endpoints are all known only once the host has started.</summary>
    public static void RunWhenStarted(IServiceProvider services, LiveDispatcher dispatcher, ILogger logger) =>
        services.GetService<IHostApplicationLifetime>()?.ApplicationStarted.Register(() =>
        {
            foreach (var endpoint in services.GetService<EndpointDataSource>()?.Endpoints ?? [])
            {
                if (endpoint.Metadata.GetMetadata<ISchedulingMark>() is JobClassAttribute mark && dispatcher.Engine.Intake.FindLane(mark.ClassName) is null)
                {
                    UnknownJobClass(logger, endpoint.DisplayName, Spelling.UnknownClass(mark.ClassName, dispatcher.Engine.Settings.Classes.Select(c => c.Name)));
                }
            }
        });

    [LoggerMessage(112, LogLevel.Error, "Every request to {Endpoint} will fail. {Cause}")]
    private static partial void UnknownJobClass(ILogger logger, string? endpoint, string cause);
}
