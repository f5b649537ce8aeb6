using Microsoft.Extensions.Configuration;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;

namespace Waitwise.Nats.Tests;

public sealed class TopologyTests : Fleet
{
    [Fact]
    public async Task Class_names_that_look_like_subjects_each_get_their_own_jobs_and_no_others()
    {
        string[] names = ["*", ">", "a.b", "a b", "ab", "a/b", "a.*", "$JS.API", "größe", "日本語", new string('é', 100)];
        var node = await StartAsync(new() { Dispatcher = options => Array.ForEach(names, name => options.AddClass(name)) });

        foreach (var (id, name) in names.Index())
        {
            await node.SubmitAsync([id], name);
        }

        await EmptyAsync();
        Assert.Equal(names, node.Started.OrderBy(started => started.Id).Select(started => started.Job.ClassName));
    }

    [Fact]
    public async Task Nodes_that_spell_a_class_in_different_case_share_it()
    {
        var producer = await StartAsync(new() { Handle = null, Dispatcher = options => options.AddClass("Größe É") });
        var node = await StartAsync(new() { Dispatcher = options => options.AddClass("grÖße é") });

        await producer.SubmitAsync([1], "größe é");

        await Eventually.True(() => node.Ids.SequenceEqual([1]));
    }

    [Fact]
    public async Task A_class_added_by_a_reload_is_consumed()
    {
        var configuration = new ConfigurationBuilder().AddInMemoryCollection().Build();
        var node = await StartAsync(new() { Configuration = configuration });

        configuration["Classes:late:TargetWait"] = "1s";
        configuration.Reload();
        await node.SubmitAsync([1], "late");
        await EmptyAsync();

        Assert.Equal("late", Assert.Single(node.Started).Job.ClassName);
    }

    [Fact]
    public async Task A_node_leaves_the_classes_that_it_does_not_consume()
    {
        var node = await StartAsync(new() { JetStream = options => options.ConsumedClasses = ["SLOW"] });

        await node.SubmitAsync([1], "fast");
        await node.SubmitAsync([2], "slow");
        await Eventually.True(() => !node.Started.IsEmpty);

        Assert.Equal([2], node.Ids);
        Assert.Equal(["slow"], await Broker.ListConsumerNamesAsync(Stream).ToListAsync());
    }

    [Fact]
    public async Task An_existing_stream_that_would_drop_jobs_is_refused_and_left_as_it_is()
    {
        await Broker.CreateStreamAsync(new StreamConfig(Stream, ["post.jobs.*"]) { MaxAge = TimeSpan.FromHours(1) });
        var node = await StartAsync();

        var refusal = await Assert.ThrowsAsync<InvalidOperationException>(() => node.SubmitAsync([1]));
        await Eventually.True(() => node.Logged(300).Count > 0);

        Assert.EndsWith(
            "It must: have work-queue retention; discard new messages, not old ones; have no maximum age.", refusal.Message, StringComparison.Ordinal);
        Assert.Equal(TimeSpan.FromHours(1), (await Broker.GetStreamAsync(Stream)).Info.Config.MaxAge);
    }

    [Fact]
    public async Task An_existing_consumer_that_would_strand_jobs_is_refused()
    {
        await (await StartProducerAsync()).SubmitAsync([1]);
        await Broker.CreateOrUpdateConsumerAsync(Stream, new ConsumerConfig("fast") { FilterSubject = "post.jobs.fast", MaxDeliver = 3 });

        var node = await StartAsync();
        await Eventually.True(() => node.Logged(300).Count > 0);

        Assert.EndsWith("It must: have no limit on deliveries.", node.Logged(300)[0].Exception.Message, StringComparison.Ordinal);
        Assert.Empty(node.Ids);
    }

    [Fact]
    public async Task An_existing_consumer_keeps_its_settings_and_the_node_follows_them()
    {
        await (await StartProducerAsync()).SubmitAsync([1, 2, 3]);
        await Broker.CreateOrUpdateConsumerAsync(
            Stream, new ConsumerConfig("fast") { FilterSubject = "post.jobs.fast", AckWait = TimeSpan.FromMinutes(7), MaxBatch = 1 });

        var node = await StartAsync();
        await EmptyAsync();

        Assert.Equal([1, 2, 3], node.Ids);
        Assert.Contains("class fast already exist, and keep their own values for AckWait.", Assert.Single(node.Logged(302)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_node_that_loses_the_race_to_create_a_consumer_leaves_the_winners_settings()
    {
        await (await StartProducerAsync()).SubmitAsync([1]);
        var isCreating = new TaskCompletionSource();
        var hasLost = new TaskCompletionSource();
        var loser = await StartAsync(new()
        {
            JetStream = options => options.ConsumedClasses = ["fast"],
            More = Script.Around<INatsJSConsumer>(nameof(INatsJSContext.CreateConsumerAsync), async create =>
            {
                isCreating.TrySetResult();
                await hasLost.Task;
                return await create();
            }),
        });
        await isCreating.Task.WaitAsync(Eventually.Patience);
        await StartAsync(new() { JetStream = options => options.AckWait = TimeSpan.FromMinutes(7) });
        await EmptyAsync();

        hasLost.SetResult();
        await Eventually.True(() => loser.Logged(302).Count > 0);

        Assert.Equal(TimeSpan.FromMinutes(7), (await ConsumerAsync()).Config.AckWait);
    }

    [Fact]
    public async Task A_stream_that_release_1_0_made_on_one_server_runs_its_jobs_and_is_left_as_it_is()
    {
        await Release1.LayOutAsync(Broker, replicas: 1, limit: 1_000_000, jobs: 3);

        var node = await StartAsync(new() { JetStream = options => options.AckWait = Release1.AckWait });
        await EmptyAsync();

        Assert.Equal([(0, null), (1, null), (2, null)], node.Started.Select(started => (started.Id, started.Job.Key)));
        Assert.Equal(1_000_000, (await ConfigAsync()).MaxMsgsPerSubject);
        Assert.Empty(node.Logged(302).Concat(node.Logged(307)).Concat(node.Logged(308)));
    }

    [Fact]
    public async Task A_stream_in_memory_works_with_a_warning()
    {
        await Broker.CreateStreamAsync(Release1.Jobs(replicas: 1, limit: 10) with { Storage = StreamConfigStorage.Memory });
        var producer = await StartProducerAsync();

        await producer.SubmitAsync([1, 2]);

        Assert.StartsWith("Stream 'post' has memory storage", Assert.Single(producer.Logged(307)).Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_stream_that_is_deleted_is_made_again()
    {
        var node = await StartAsync();
        await node.SubmitAsync([1]);
        await EmptyAsync();

        await Broker.DeleteStreamAsync(Stream);
        await Eventually.True(async () => await Broker.ListStreamNamesAsync().ContainsAsync(Stream));
        await node.SubmitAsync([2]);

        await Eventually.True(() => node.Ids.SequenceEqual([1, 2]));
    }
}
