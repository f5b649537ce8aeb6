using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Waitwise.Cli.Power;

/// <summary>Arithmetic that touches no memory, so that its rate follows the frequency alone.</summary>
internal static class BusyLoop
{
    // The kernel refuses a mask that is smaller than its own, and has at most 8,192 CPUs.
    private const int MaskWords = 8192 / 64;

    /// <summary>Whether the process's cpuset and affinity include a CPU.</summary>
    public static bool MayRunOn(long cpu)
    {
        ulong[] mask = new ulong[MaskWords];
        return GetAffinity(0, mask.Length * sizeof(ulong), mask) == 0 && cpu / 64 < MaskWords && ((mask[cpu / 64] >> (int)(cpu % 64)) & 1) == 1;
    }

    /// <summary>Keeps a thread busy on each CPU, or with none just waits, and returns their work per second.</summary>
    public static double Run(long[] cpus, TimeSpan duration, CancellationToken cancellationToken)
    {
        // Threads of their own, since a pinned one must not go back to the pool.
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellationToken);
        var threads = Array.ConvertAll(
            cpus, cpu => Task.Factory.StartNew(() => Spin(cpu, stop.Token), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        cancellationToken.WaitHandle.WaitOne(duration);
        stop.Cancel();
        double rate = Task.WhenAll(threads).GetAwaiter().GetResult().Sum();
        cancellationToken.ThrowIfCancellationRequested();
        return rate;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double Spin(long cpu, CancellationToken stop)
    {
        ulong[] mask = new ulong[(cpu / 64) + 1];
        mask[^1] = 1UL << (int)(cpu % 64);
        if (SetAffinity(0, mask.Length * sizeof(ulong), mask) != 0)
        {
            throw new InputException($"This process may not run on CPU {cpu}. Widen its cpuset, or name other policies.");
        }

        long start = TimeProvider.System.GetTimestamp();
        long rounds = 0;
        ulong state = 1;
        do
        {
            for (int i = 0; i < 10_000; i++)
            {
                state ^= state << 13;
                state ^= state >> 7;
                state ^= state << 17;
            }

            rounds++;
        }
        while (!stop.IsCancellationRequested && state != 0); // It is never 0, but the compiler must believe that it matters.

        return rounds / TimeProvider.System.GetElapsedTime(start).TotalSeconds;
    }

    [DllImport("libc", EntryPoint = "sched_getaffinity")]
    private static extern int GetAffinity(int thread, nint bytes, [Out] ulong[] mask);

    [DllImport("libc", EntryPoint = "sched_setaffinity")]
    private static extern int SetAffinity(int thread, nint bytes, ulong[] mask);
}
