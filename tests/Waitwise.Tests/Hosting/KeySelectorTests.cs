using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Waitwise.Tests.Dispatching;

namespace Waitwise.Tests.Hosting;

public class KeySelectorTests
{
    private readonly ConcurrentQueue<string?> _keys = new();

    [Fact]
    public async Task Each_way_to_submit_an_item_gives_its_job_the_selected_key()
    {
        await using var rig = await StartAsync();
        var queue = rig.Host.Services.GetRequiredService<ILocalJobQueue<Order>>();

        await queue.RunAsync(new Order(null));
        await queue.RunAsync(new Order(""));
        await queue.RunAsync(new Order("ann"));
        await queue.EnqueueAsync(new Order("bob"));
        await rig.DrainAsync();
        queue.TryEnqueue(new Order("cy"));
        await rig.DrainAsync();

        Assert.Equal([null, null, "ann", "bob", "cy"], _keys);
    }

    [Fact]
    public async Task A_full_key_leaves_room_for_other_items_and_a_key_that_is_too_long_fails_its_item_alone()
    {
        await using var rig = await StartAsync();
        var queue = rig.Host.Services.GetRequiredService<ILocalJobQueue<Order>>();
        var gate = await rig.HoldAsync();

        Assert.Throws<ArgumentException>(() => queue.TryEnqueue(new Order(new string('x', 10_000))));
        Assert.Equal([true, false, true], [queue.TryEnqueue(new("ann")), queue.TryEnqueue(new("ann")), queue.TryEnqueue(new("bob"))]);
        await gate.OpenAsync();
    }

    private Task<Rig> StartAsync() => Rig.StartAsync(
        options => options.Classes["fast"].CapacityPerKey = 1,
        builder => builder
            .AddClassifier<Order>(_ => "fast")
            .AddKeySelector<Order>(order => order.Customer)
            .AddHandler<Order, Handler>()
            .Services.AddSingleton(_keys));

    private sealed record Order(string? Customer);

    private sealed class Handler(ConcurrentQueue<string?> keys) : IJobHandler<Order>
    {
        public ValueTask HandleAsync(Order item, CancellationToken cancellationToken)
        {
            keys.Enqueue(JobContext.Current?.Key);
            return default;
        }
    }
}
