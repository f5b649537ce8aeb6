using Microsoft.Extensions.Logging;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

/// <summary>Scheduling an endpoint changes when it runs, and nothing else.</summary>
public sealed class ParityTests
{
    private static readonly Dictionary<string, Situation> Table =
        UploadSituations.All.Concat(ResponseSituations.All).Concat(MiddlewareSituations.All).Concat(ProtocolSituations.All).ToDictionary(row => row.Name);

    public static TheoryData<string> Rows => [.. Table.Keys];

    [Theory]
    [MemberData(nameof(Rows))]
    public async Task A_marked_endpoint_answers_and_logs_as_an_unmarked_one_does(string row)
    {
        var situation = Table[row];
        var unmarked = await ObserveAsync(situation, Marking.None);
        Assert.All(unmarked.Answers, answer => Assert.True(answer.Contains(situation.Expected, StringComparison.Ordinal), answer));

        foreach (var marking in new[] { Marking.Plain, Marking.Buffered, Marking.Streamed, Marking.NoReadAhead }.Where(m => situation.Markings.HasFlag(m)))
        {
            var marked = await ObserveAsync(situation, marking);

            Assert.True(unmarked.Text == marked.Text, $"Unmarked:\n{unmarked.Text}\n{marking}:\n{marked.Text}");
            Assert.True(situation.MayNotQueue || marked.Jobs.Accepted > 0, $"{marking}: the endpoint was not scheduled.");
            Assert.Equal((0, 0), (marked.Jobs.Waiting, marked.Jobs.Running));
        }
    }

    private static async Task<Observation> ObserveAsync(Situation situation, Marking marking)
    {
        await using var site = await Site.StartAsync(
            app =>
            {
                situation.Before?.Invoke(app);
                app.UseWaitwise(new RequestSchedulingOptions { TemporaryFolder = situation.HasNoTemporaryFolder ? Folders.Missing : null });
                situation.After?.Invoke(app);
                var group = app.MapGroup("");
                situation.Map(marking == Marking.None ? group : group.WithJobClass("slow", mark =>
                {
                    mark.BufferResponse = marking == Marking.Buffered;
                    mark.StreamResponse = marking == Marking.Streamed;
                    mark.ReadAhead = marking != Marking.NoReadAhead;
                }));
            },
            build: situation.Build);

        List<string> answers = [];
        foreach (var client in situation.NeedsHttp2 ? [site.Http2] : new[] { site.Client, site.Http2 })
        {
            answers.Add(await situation.Send(client).WaitAsync(Patience.Limit));
        }

        // The server may log after the client has its answer, and has logged everything once it has stopped.
        site.Client.Dispose();
        site.Http2.Dispose();
        await site.App.StopAsync();
        var warnings = site.Log.Where(record => record.Level >= LogLevel.Warning)
            .Select(record => $"{record.Level} {record.Category} {record.Id.Name} {record.Exception?.Message}");
        return new Observation(answers, string.Join('\n', answers.Concat(warnings.Order())), site["slow"]);
    }

    private sealed record Observation(List<string> Answers, string Text, ClassSnapshot Jobs);
}
