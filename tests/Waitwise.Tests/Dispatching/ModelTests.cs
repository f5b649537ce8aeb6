using CsCheck;

namespace Waitwise.Tests.Dispatching;

/// <summary>Plays random commands against the live dispatcher and against a few lists, and compares the two after each.</summary>
public class ModelTests
{
    private static readonly (int Weight, Verb Verb)[] Mix =
    [
        (12, Verb.Run), (10, Verb.Acquire), (8, Verb.Enqueue), (8, Verb.TryEnqueue), (4, Verb.TryAcquire), (5, Verb.FollowUp), (10, Verb.Cancel),
        (8, Verb.Advance), (18, Verb.Finish), (4, Verb.Release), (4, Verb.Reload), (4, Verb.Resize), (1, Verb.Stop),
    ];

    private static readonly Gen<(Verb Verb, int A, int B)> Commands = Gen.Select(
        Gen.Int[0, Mix.Sum(entry => entry.Weight) - 1].Select(i => Mix.SelectMany(entry => Enumerable.Repeat(entry.Verb, entry.Weight)).ElementAt(i)),
        Gen.Int[0, 999],
        Gen.Int[0, 999]);

    [Fact]
    public async Task Any_sequence_of_commands_ends_each_job_once_and_as_the_model_says()
    {
        // CsCheck seeds only the first case of a run, so each case is a run of its own.
        for (uint seed = 1; seed <= 300; seed++)
        {
            await Commands.Array[10, 100].SampleAsync(PlayAsync, seed: new PCG(1, seed * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
        }
    }

    private static async Task PlayAsync((Verb Verb, int A, int B)[] commands)
    {
        await using var model = new DispatcherModel();
        await model.Rig.Host.StartAsync();
        foreach (var (verb, a, b) in commands)
        {
            model.Apply(verb, a, b);
            await model.CheckAsync();
        }

        model.Abort();
        await model.CheckAsync();
        Assert.All(model.Jobs, job => Assert.True(job.Outcome is not null || !job.Accepted));
    }
}
