using Microsoft.Extensions.DependencyInjection;

namespace Waitwise.Hosting;

/// <summary>Handles one item in a service scope of its own.</summary>
internal sealed class HandlerRunner<TItem>(IServiceScopeFactory scopes, string? dispatcherName)
{
    public async ValueTask RunAsync(TItem item, CancellationToken cancellationToken)
    {
        var scope = scopes.CreateAsyncScope();
        await using (scope.ConfigureAwait(false))
        {
            var handler = dispatcherName is null
                ? scope.ServiceProvider.GetRequiredService<IJobHandler<TItem>>()
                : scope.ServiceProvider.GetRequiredKeyedService<IJobHandler<TItem>>(dispatcherName);
            await handler.HandleAsync(item, cancellationToken).ConfigureAwait(false);
        }
    }
}
