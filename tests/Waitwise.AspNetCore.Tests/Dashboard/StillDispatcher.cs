using System.Diagnostics.CodeAnalysis;
using System.Reflection;

namespace Waitwise.AspNetCore.Tests.Dashboard;

/// <summary>A dispatcher that only gives one snapshot, for states that take a policy long to reach.</summary>
[SuppressMessage("Performance", "CA1852", Justification = "DispatchProxy derives from it.")]
internal class StillDispatcher : DispatchProxy
{
    private DispatcherSnapshot? _snapshot;

    public static IJobDispatcher Showing(DispatcherSnapshot snapshot)
    {
        var dispatcher = Create<IJobDispatcher, StillDispatcher>();
        ((StillDispatcher)dispatcher)._snapshot = snapshot;
        return dispatcher;
    }

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) =>
        targetMethod?.Name == nameof(IJobDispatcher.GetSnapshot) ? _snapshot : throw new NotSupportedException();
}
