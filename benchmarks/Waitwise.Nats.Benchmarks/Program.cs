using Waitwise.Nats.Benchmarks;

switch (args)
{
    case ["targets"]:
        return await ThreeNodes.RunAsync(10_000) ? 0 : 1;
    case ["targets", var text] when int.TryParse(text, out int jobs) && jobs >= ThreeNodes.WarmUpJobs:
        return await ThreeNodes.RunAsync(jobs) ? 0 : 1;
    case ["submit"]:
        await Submitting.RunAsync();
        return 0;
    case ["throughput"]:
        return await Throughput.RunAsync() ? 0 : 1;
    case ["fleet"]:
        CostOfNotCoordinating.Run();
        return 0;
    default:
        Console.Error.WriteLine("""
            Name one benchmark. All but the last start a nats-server. The first two exit with 1 if they miss their mark.
              targets [JOBS]   three nodes meet targets that FIFO misses
              throughput       at least half the rate of a bare consumer
              submit           the rate of submissions beside a bare publisher's
              fleet            simulated nodes that decide alone, against one shared queue
            """);
        return 2;
}
