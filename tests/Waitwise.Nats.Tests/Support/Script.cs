using System.Diagnostics.CodeAnalysis;
using System.Reflection;
using Microsoft.Extensions.DependencyInjection;
using NATS.Client.Core;
using NATS.Client.JetStream;

namespace Waitwise.Nats.Tests.Support;

/// <summary>Stands between a node and its real broker for one call, to give a reply that the installed server cannot, or to time a race.</summary>
[SuppressMessage("Performance", "CA1852", Justification = "The runtime derives the proxy from it.")]
internal class Script : DispatchProxy
{
    private INatsJSContext _real = null!;
    private string _method = "";
    private Func<Func<object?>, object> _around = null!;

    /// <summary>Gives a node a context in which <paramref name="around"/> is called in place of a method, with the real call to make or not.</summary>
    public static Action<WaitwiseBuilder, JetStreamBuilder> Around<TReply>(string method, Func<Func<ValueTask<TReply>>, ValueTask<TReply>> around) =>
        (waitwise, _) => waitwise.Services.AddSingleton(services =>
        {
            var context = Create<INatsJSContext, Script>();
            var script = (Script)context;
            script._real = new NatsJSContext(services.GetRequiredService<INatsConnection>());
            script._method = method;
            script._around = call => new ValueTask<TReply>(around(() => (ValueTask<TReply>)call()!).AsTask());
            return context;
        });

    protected override object? Invoke(MethodInfo? targetMethod, object?[]? args)
    {
        object? Call() => targetMethod!.Invoke(_real, BindingFlags.DoNotWrapExceptions, binder: null, args, culture: null);
        return targetMethod!.Name == _method ? _around(Call) : Call();
    }
}
