using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Waitwise.Nats.Tests;

public sealed class NamedDispatcherTests : Fleet
{
    [Fact]
    public async Task Each_dispatcher_has_its_own_stream_options_handler_and_dead_letters()
    {
        ConcurrentQueue<int> rendered = [];
        var node = await StartAsync(new()
        {
            More = (waitwise, _) => waitwise.Services.AddSingleton(rendered)
                .AddWaitwise("gpu", options => options.AddClass("render"))
                .AddClassifier<Parcel>(_ => "render")
                .AddHandler<Parcel, FailingRenderer>()
                .AddJetStream("frames", options =>
                {
                    options.MaxAttempts = 1;
                    options.ConsumedClasses = ["render"];
                })
                .AddItem("parcel", ParcelJson.Default.Parcel),
        });
        var services = node.Host.Services;

        await node.SubmitAsync([1]);
        await services.GetRequiredKeyedService<IJobQueue<Parcel>>("gpu").EnqueueAsync(new Parcel(2));
        await Eventually.True(async () => await CountAsync() + await CountAsync("frames") == 0);

        Assert.Equal([1], node.Ids);
        Assert.Equal([2], rendered);
        Assert.Equal("render", Assert.Single(await services.GetRequiredKeyedService<IDeadLetterStore>("gpu").ListAsync().ToListAsync()).ClassName);
        Assert.Empty(await node.DeadLetters.ListAsync().ToListAsync());
    }

    [Fact]
    public void The_options_of_a_named_dispatcher_are_checked_against_its_own_classes()
    {
        var services = new ServiceCollection();
        services.AddWaitwise("gpu", options => options.AddClass("render")).AddJetStream("frames", options => options.ConsumedClasses = ["fast"]);
        using var provider = services.BuildServiceProvider();

        var error = Assert.Throws<OptionsValidationException>(provider.GetRequiredService<IStartupValidator>().Validate);

        Assert.Equal(["ConsumedClasses: There is no class 'fast'. The classes are 'render'."], error.Failures);
    }

    private sealed class FailingRenderer(ConcurrentQueue<int> rendered) : IJobHandler<Parcel>
    {
        public ValueTask HandleAsync(Parcel item, CancellationToken cancellationToken)
        {
            rendered.Enqueue(item.Id);
            throw new IOException();
        }
    }
}
