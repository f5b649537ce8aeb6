using Waitwise.Configuration;
using Waitwise.Nats.Consuming;
using Waitwise.Policies;
using Waitwise.Scheduling;

namespace Waitwise.Nats.Benchmarks;

/// <summary>
/// Nodes in virtual time, each with the product's own scheduler, pull window and backlog share. Only the broker is a
/// model: it keeps each class in order, serves open requests in turn, and is never too busy.
/// </summary>
internal sealed class SimulatedFleet
{
    private readonly PriorityQueue<Action, (double Time, long Order)> _events = new();
    private readonly BrokerClass[] _broker = [.. Traffic.Names.Select(_ => new BrokerClass())];
    private readonly Arrival[] _jobs;
    private readonly double[] _waits;
    private readonly int _prefetch;
    private readonly double _oneWay;
    private double _now;
    private long _order;

    private SimulatedFleet(Arrival[] jobs, int prefetch, double roundTrip)
    {
        _jobs = jobs;
        _waits = new double[jobs.Length];
        _prefetch = prefetch;
        _oneWay = roundTrip / 2;
    }

    /// <summary>Returns each job's wait, from the moment the broker has it.</summary>
    public static double[] Run(Arrival[] jobs, WaitwiseOptions eachNode, int nodes, int prefetch, double roundTrip)
    {
        var fleet = new SimulatedFleet(jobs, prefetch, roundTrip);
        foreach (var node in Enumerable.Range(0, nodes).Select(_ => new SimulatedNode(Settings.From(eachNode), prefetch)))
        {
            fleet.Ask(node, Traffic.Loose);
            fleet.Ask(node, Traffic.Tight);
        }

        fleet.After(jobs[0].Time, () => fleet.Store(0));
        while (fleet._events.TryDequeue(out var happen, out var at))
        {
            fleet._now = at.Time;
            happen();
        }

        return fleet._waits;
    }

    /// <summary>Perfect coordination: one scheduler that has every worker, sees every job, and has no network.</summary>
    public static double[] RunShared(Arrival[] jobs, WaitwiseOptions allWorkers) => Run(jobs, allWorkers, nodes: 1, prefetch: jobs.Length * 2, roundTrip: 0);

    private void After(double delay, Action happen) => _events.Enqueue(happen, (_now + delay, _order++));

    private void Store(int job)
    {
        _broker[_jobs[job].Class].Jobs.Enqueue(job);
        Deliver(_jobs[job].Class);
        if (job + 1 < _jobs.Length)
        {
            After(_jobs[job + 1].Time - _now, () => Store(job + 1));
        }
    }

    private void Ask(SimulatedNode node, int jobClass)
    {
        if (node.Windows[jobClass].Ask(_prefetch) is > 0 and int batch)
        {
            After(_oneWay, () =>
            {
                _broker[jobClass].Requests.Enqueue((node, batch));
                Deliver(jobClass);
            });
        }
    }

    private void Deliver(int jobClass)
    {
        var broker = _broker[jobClass];
        while (broker.Jobs.Count > 0 && broker.Requests.TryDequeue(out var request))
        {
            var (job, number, backlog) = (broker.Jobs.Dequeue(), ++broker.Deliveries, (ulong)broker.Jobs.Count);
            After(_oneWay, () => Receive(request.Node, job, number, backlog));
            if (request.Batch > 1)
            {
                broker.Requests.Enqueue((request.Node, request.Batch - 1));
            }
        }
    }

    private void Receive(SimulatedNode node, int job, ulong number, ulong backlog)
    {
        int jobClass = _jobs[job].Class;
        node.Windows[jobClass].Delivered();
        node.Shares[jobClass].AddDelivery(number);
        node.Scheduler.State.ClassArray[jobClass].RemoteBacklog = node.Shares[jobClass].Of(backlog);
        node.Scheduler.Enqueue(jobClass, job, _jobs[job].Time);
        Ask(node, jobClass);
        StartJobs(node);
    }

    private void StartJobs(SimulatedNode node)
    {
        var scheduler = node.Scheduler;
        while (scheduler.State.BusyWorkers < scheduler.State.Workers && scheduler.TryStart(_now, out int job, out var next))
        {
            var started = next;
            _waits[job] = started.Wait;
            node.Windows[started.ClassIndex].Released();
            Ask(node, started.ClassIndex);
            After(_jobs[job].Size, () =>
            {
                scheduler.Finish(started, JobOutcome.Completed, _now);
                StartJobs(node);
            });
        }
    }

    private sealed class BrokerClass
    {
        public Queue<int> Jobs { get; } = [];

        public Queue<(SimulatedNode Node, int Batch)> Requests { get; } = [];

        public ulong Deliveries { get; set; }
    }

    private sealed class SimulatedNode(Settings settings, int prefetch)
    {
        public Scheduler<int> Scheduler { get; } = new(settings, new FaultLog());

        public PullWindow[] Windows { get; } = [.. settings.Classes.Select(_ => new PullWindow())];

        public BacklogShare[] Shares { get; } = [.. settings.Classes.Select(_ => new BacklogShare(prefetch))];
    }
}
