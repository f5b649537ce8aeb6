using Microsoft.Extensions.DependencyInjection;

namespace Waitwise.Hosting;

/// <summary>Handles one item in a service scope of its own.</summary>
internal sealed class HandlerRunner<TItem>(IServiceScopeFactory scopes)
{
    public async ValueTask RunAsync(TItem item, CancellationToken cancellationToken)
    {
        var scope = scopes.CreateAsyncScope();
        await using (scope.ConfigureAwait(false))
        {
            await scope.ServiceProvider.GetRequiredService<IJobHandler<TItem>>().HandleAsync(item, cancellationToken).ConfigureAwait(false);
        }
    }
}
