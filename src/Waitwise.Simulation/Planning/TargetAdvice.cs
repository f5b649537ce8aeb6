using System.Globalization;

namespace Waitwise.Simulation.Planning;

/// <summary>Makes targets that are round and have room, since one on the very edge is missed half the time.</summary>
internal static class TargetAdvice
{
    private const double RoomForNew = 1.25;
    private const double RoomForRaised = 1.1;
    private const double LeastTarget = 1e-6;
    private const int MostTries = 12;

    /// <summary>Halfway between arrival order and shortest class first: short jobs gain much, and long ones lose little.</summary>
    public static double[] Propose(IWaitModel model, TrafficProfile traffic)
    {
        double[] fifo = model.FifoWaits();
        double[] shortestFirst = model.WaitsInOrder(Enumerable.Range(0, fifo.Length).OrderBy(traffic.MeanSize));

        // Where no job ever waited, a target must still allow for one that finds the worker busy.
        double? longestJob = fifo.All(wait => wait == 0) ? Enumerable.Range(0, fifo.Length).Max(traffic.MeanSize) : null;
        return
        [
            .. fifo.Select((wait, i) => traffic.HasJobs(i)
                ? RoundUp(Math.Max(RoomForNew * (wait + shortestFirst[i]) / 2, longestJob ?? traffic.MeanSize(i) / 100))
                : double.PositiveInfinity),
        ];
    }

    public static double[] Ease(double[] targets, double[] nearest) =>
        [.. targets.Zip(nearest, (target, edge) => edge > target ? RoundUp(edge * RoomForRaised) : target)];

    /// <summary>Raises the targets that the default policy misses, which lacks hindsight, until it meets them all.</summary>
    public static double[] Confirm(SimulatedModel model, double[] targets)
    {
        for (int tries = 0; tries < MostTries && model.Try(targets) is { MeetsTargets: false }; tries++)
        {
            targets = Ease(targets, model.WaitsWith(targets));
        }

        return targets;
    }

    /// <summary>To two significant digits.</summary>
    private static double RoundUp(double seconds)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(Math.Max(seconds, LeastTarget))) - 1);
        double rounded = Math.Ceiling((Math.Max(seconds, LeastTarget) / unit) - 1e-9) * unit;
        return double.Parse(rounded.ToString("G2", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
    }
}
