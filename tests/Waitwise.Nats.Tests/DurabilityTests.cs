using NATS.Client.Core;

namespace Waitwise.Nats.Tests;

public sealed class DurabilityTests(ITestOutputHelper output) : Fleet
{
    private const int Jobs = 10_000;

    [Fact]
    public async Task No_job_is_lost_when_a_worker_is_killed_mid_job()
    {
        var (workers, producer) = await StartFleetAsync();
        await SubmitAsync(producer, 0, Jobs / 2);
        await Eventually.True(() => workers.All(worker => !worker.Finished.IsEmpty));

        workers[0].HangInNextJob();
        var submitting = SubmitAsync(producer, Jobs / 2, Jobs);
        await Eventually.True(() => !workers[0].Hung.IsEmpty);
        await workers[0].KillAsync();
        await submitting;

        await AssertAllFinishAsync("worker killed", workers, survivors: workers[1..]);
        Assert.Subset(workers[1..].SelectMany(worker => worker.Finished).ToHashSet(), workers[0].Hung.ToHashSet());
    }

    [Fact]
    public async Task No_job_is_lost_when_the_broker_is_killed_and_restarted()
    {
        var (workers, producer) = await StartFleetAsync();
        await SubmitAsync(producer, 0, Jobs / 2);
        await Eventually.True(() => workers.All(worker => !worker.Finished.IsEmpty));

        var submitting = SubmitAsync(producer, Jobs / 2, Jobs);
        await Eventually.True(async () => submitting.IsCompleted || await CountAsync() > 100);
        await Server.KillAsync();
        int finishedBefore = workers.Sum(worker => worker.Finished.Count);
        await Server.StartAsync();
        await submitting;

        Assert.InRange(finishedBefore, 1, Jobs - 1);
        await AssertAllFinishAsync("broker restarted", workers, survivors: workers);
    }

    private async Task<(WorkerProcess[] Workers, TestNode Producer)> StartFleetAsync()
    {
        WorkerProcess[] workers = [.. Enumerable.Range(0, 3).Select(_ => Own(new WorkerProcess(Server.Url)))];
        await Eventually.True(async () =>
            await Broker.ListStreamNamesAsync().ContainsAsync(Stream)
            && await Broker.ListConsumersAsync(Stream).CountAsync(consumer => consumer.Info.NumWaiting == workers.Length) == 2);
        return (workers, await StartProducerAsync());
    }

    // A submission that gets no answer is repeated under its id, as the docs advise.
    private static Task SubmitAsync(TestNode producer, int from, int to) =>
        Parallel.ForAsync(from, to, new ParallelOptions { MaxDegreeOfParallelism = 64 }, async (id, token) =>
        await Eventually.True(async () =>
        {
            try
            {
                await producer.Queue.EnqueueAsync(new Parcel(id, id % 2 == 0 ? "fast" : "slow"), $"{id}", token);
                return true;
            }
            catch (NatsException)
            {
                return false;
            }
        }));

    private async Task AssertAllFinishAsync(string fault, WorkerProcess[] workers, WorkerProcess[] survivors)
    {
        await Eventually.True(() => workers.SelectMany(worker => worker.Finished).Distinct().Count() == Jobs);
        await Eventually.True(async () => await Broker.ListConsumersAsync(Stream).AllAsync(consumer => consumer.Info is { NumPending: 0, NumAckPending: 0 }));
        Assert.All(await Task.WhenAll(survivors.Select(worker => worker.StopAsync())), exitCode => Assert.Equal(0, exitCode));

        Assert.Equal(Enumerable.Range(0, Jobs), workers.SelectMany(worker => worker.Finished).Distinct().Order());
        Assert.Equal(0, await CountAsync($"{Stream}-dead"));
        output.WriteLine(
            $"{fault}: {Jobs} jobs, {workers.Sum(worker => worker.Started.Count) - Jobs} started twice, " +
            $"{workers.Sum(worker => worker.Finished.Count) - Jobs} finished twice, {await CountAsync()} left in the stream");
    }
}
