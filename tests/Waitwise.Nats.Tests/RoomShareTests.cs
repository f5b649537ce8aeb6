using NATS.Client.JetStream.Models;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Tests;

public sealed class RoomShareTests
{
    private const string Subject = "post.jobs.fast";

    [Theory]
    [InlineData(1, 1)]
    [InlineData(1, 500)]
    [InlineData(3, 20)]
    [InlineData(16, 500)]
    [InlineData(40, 500)]
    public void However_writes_and_readings_interleave_each_writer_passes_the_limit_by_at_most_its_share(int writers, int limit)
    {
        long most = 0;
        for (int seed = 0; seed < 20; seed++)
        {
            most = Math.Max(most, Fullest(new Random(seed), writers, limit));
        }

        Assert.InRange(most, limit, limit + ((writers - 1) * Math.Max(1, limit / 16)));
    }

    // Nothing is consumed, and each step is one writer's next move: to read, to write, or to have a write stored or answered.
    private static long Fullest(Random random, int count, int limit)
    {
        var writers = Enumerable.Range(0, count).Select(_ => new Writer()).ToArray();
        long stored = 0;
        for (int step = 0; step < 20_000; step++)
        {
            var writer = writers[random.Next(count)];
            switch (random.Next(8))
            {
                case 0 when !writer.IsReading:
                    writer.Share.BeginReading();
                    writer.IsReading = true;
                    break;
                case 0 when writer.Next is null:
                    var state = new StreamState { Subjects = new Dictionary<string, long> { [Subject] = stored } };
                    writer.Next = new(new StreamInfo { Config = new(), State = state, Created = default }, new(limit, null), null);
                    break;
                case 0:
                    writer.Share.EndReading();
                    writer.Reading = writer.Next;
                    writer.Next = null;
                    writer.IsReading = false;
                    break;
                case 1 or 2 when writer.Sent > 0:
                    writer.Sent--;
                    writer.Unanswered++;
                    stored++;
                    break;
                case 3 or 4 when writer.Unanswered > 0:
                    writer.Unanswered--;
                    writer.Share.Answered(Subject, 1);
                    break;
                default:
                    writer.Sent += writer.Reading is not null && writer.Share.TryTake(writer.Reading, Subject, 1) ? 1 : 0;
                    break;
            }
        }

        return stored + writers.Sum(writer => writer.Sent);
    }

    private sealed class Writer
    {
        public RoomShare Share { get; } = new();

        public StreamReading? Reading { get; set; }

        public StreamReading? Next { get; set; }

        public bool IsReading { get; set; }

        public int Sent { get; set; }

        public int Unanswered { get; set; }
    }
}
