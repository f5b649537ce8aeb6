using System.Threading.Channels;

namespace Waitwise.Benchmarks.Contenders;

internal sealed class ChannelContender : IContender
{
    private readonly Channel<Item> _channel;

    private ChannelContender(Channel<Item> channel)
    {
        _channel = channel;
        _ = Task.Run(ConsumeAsync);
    }

    public static ChannelContender Fifo() => new(Channel.CreateUnbounded<Item>(new() { SingleReader = true }));

    /// <summary>It compares classes alone. Keeping the order within a class, as Waitwise does, would cost it more.</summary>
    public static ChannelContender Prioritized() =>
        new(Channel.CreateUnboundedPrioritized(new UnboundedPrioritizedChannelOptions<Item> { SingleReader = true }));

    public void Submit(int jobClass, Countdown state, Func<Countdown, CancellationToken, ValueTask> work) =>
        _channel.Writer.TryWrite(new Item(jobClass, state, work));

    public void Dispose() => _channel.Writer.Complete();

    private async Task ConsumeAsync()
    {
        var reader = _channel.Reader;
        while (await reader.WaitToReadAsync())
        {
            while (reader.TryRead(out var item))
            {
                await item.Work(item.State, CancellationToken.None);
            }
        }
    }

    private readonly record struct Item(int Class, Countdown State, Func<Countdown, CancellationToken, ValueTask> Work) : IComparable<Item>
    {
        public int CompareTo(Item other) => Class.CompareTo(other.Class);
    }
}
