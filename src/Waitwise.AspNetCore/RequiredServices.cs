using Microsoft.Extensions.DependencyInjection;
using Waitwise.Dispatching;

namespace Waitwise.AspNetCore;

/// <summary>Finds the dispatcher, or says which call the host has left out.</summary>
internal static class RequiredServices
{
    public static LiveDispatcher GetDispatcher(this IServiceProvider services, string caller) =>
        services.GetService<LiveDispatcher>()
        ?? throw new InvalidOperationException($"{caller} needs a dispatcher. Call builder.Services.AddWaitwise first.");
}
