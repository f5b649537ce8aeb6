using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Finds dispatchers by name, each when it is first needed: an app may have named ones only.</summary>
internal sealed class Gates(IServiceProvider services, string? defaultName, TimeProvider time, ILogger logger)
{
    private readonly ConcurrentDictionary<string, Gate> _named = new(StringComparer.Ordinal);
    private Gate? _default;

    /// <exception cref="InvalidOperationException">There is no such dispatcher.</exception>
    public Gate this[string? name] => name is null ? _default ??= Open(defaultName) : _named.GetOrAdd(name, static (name, self) => self.Open(name), this);

    private Gate Open(string? name) => new((services.GetService<Registration>() ?? Registration.Fallback).FindDispatcher(services, name), time, logger);
}
