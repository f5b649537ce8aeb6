using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>Finds the next job to reach its class's <c>MaxWait</c>. With keys or without, that is the oldest of some class.</summary>
internal static class Expiries
{
    // Arrival + MaxWait can land a rounding error beyond the instant at which its timer fires.
    private const double Rounding = 1e-14;

    public static bool IsDue(double expiry, double now) => expiry <= now * (1 + Rounding);

    /// <summary>Returns the earliest expiry among some classes that all have a job waiting, or infinity.</summary>
    public static double FindNext(QueueState state, ulong classes, out int classIndex)
    {
        double earliest = double.PositiveInfinity;
        classIndex = 0;
        foreach (int index in new ClassSet(classes))
        {
            var jobClass = state.ClassArray[index];
            double expiry = jobClass.HeadArrival + jobClass.Settings.MaxWait;
            if (expiry < earliest)
            {
                earliest = expiry;
                classIndex = index;
            }
        }

        return earliest;
    }
}
