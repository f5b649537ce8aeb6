using Waitwise.Nats.Benchmarks;

switch (args)
{
    case ["targets"]:
        return await ThreeNodes.RunAsync() ? 0 : 1;
    case ["throughput"]:
        return await Throughput.RunAsync() ? 0 : 1;
    case ["fleet"]:
        CostOfNotCoordinating.Run();
        return 0;
    default:
        Console.Error.WriteLine("""
            Name one benchmark. The first two start a nats-server, and exit with 1 if they miss their mark.
              targets      three nodes meet targets that FIFO misses
              throughput   at least half the rate of a bare consumer
              fleet        simulated nodes that decide alone, against one shared queue
            """);
        return 2;
}
