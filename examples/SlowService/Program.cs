using SlowService;

var traffic = new Traffic(BatchCalls: 400, InteractiveCalls: 60, InteractiveGap: TimeSpan.FromMilliseconds(50));
Console.WriteLine($"A service on loopback takes {Service.Slots} calls at once, for {Service.CallTime.TotalMilliseconds} ms each, and refuses any more.");
Console.WriteLine($"A batch of {traffic.BatchCalls} calls arrives, and then an interactive call every {traffic.InteractiveGap.TotalMilliseconds} ms.");
Console.WriteLine();
Console.WriteLine("            Interactive calls took    The batch   Refused");
Console.WriteLine("               median         p95          took     calls");

await using var service = await Service.StartAsync();
Show("Semaphore", await Callers.WithSemaphoreAsync(service, traffic));
Show("Lease", await Callers.WithLeaseAsync(service, traffic));

static void Show(string name, Outcome outcome) => Console.WriteLine(
    $"{name,-10} {outcome.Percentile(50),7:0} ms  {outcome.Percentile(95),7:0} ms  {outcome.Batch.TotalSeconds,10:0.0} s  {outcome.Refused,8}");
