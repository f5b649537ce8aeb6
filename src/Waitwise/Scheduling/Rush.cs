using System.Runtime.CompilerServices;
using Waitwise.Policies;

namespace Waitwise.Scheduling;

/// <summary>
/// A spell in which jobs pass so fast that booking each would cost more than running it. The order stands still,
/// each class's jobs are only added up, and the sums are booked when it ends. No count, wait or run time is lost.
/// </summary>
/// <remarks>It takes plain starts and completions. The scheduler ends it before anything else, and before anybody reads the books.</remarks>
internal sealed class Rush(QueueState state, Policy policy, FrameCycle frames, Books books)
{
    /// <summary>One begins when this many jobs have started at less than <see cref="Pace"/> seconds apart, on average.</summary>
    private const int LeastJobs = 32;
    private const double Pace = 4e-6;
    private const double LongestDuration = LeastJobs * Pace;

    // Two for each class: its floods' jobs, and then its ordinary ones.
    private Sums[] _sums = [];
    private double _endsAt = double.NegativeInfinity;
    private double _countedFrom;
    private int _starts;

    public bool IsOn { get; private set; }

    /// <summary>Moves time on if the rush lasts until then, and otherwise ends it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryAdvanceTo(double now)
    {
        if (now < _endsAt)
        {
            state.SkipTo(now);
            return true;
        }

        End();
        return false;
    }

    /// <summary>Called outside a rush, when the open frame's plan has picked a job. One may begin with that job.</summary>
    public void JobPicked()
    {
        if (++_starts < LeastJobs)
        {
            return;
        }

        // A clock that stands still says nothing about the pace.
        double elapsed = state.Now - _countedFrom;
        bool isFast = elapsed > 0 && elapsed < _starts * Pace;
        _countedFrom = state.Now;
        _starts = 0;
        if (isFast && policy.TryRush())
        {
            IsOn = true;
            _endsAt = Math.Min(state.Now + LongestDuration, frames.Deadline);
            _sums = _sums.Length == 2 * state.ClassArray.Length ? _sums : new Sums[2 * state.ClassArray.Length];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void JobStarted(int classIndex, bool inFlood, double wait, bool late) => SumsOf(classIndex, inFlood).Left.AddStarted(wait, late);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void JobCompleted(int classIndex, bool inFlood, double size, double runTime) => SumsOf(classIndex, inFlood).Completed.Add(size, runTime);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void End()
    {
        if (IsOn)
        {
            Book();
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Book()
    {
        IsOn = false;
        _endsAt = double.NegativeInfinity;
        double elapsed = state.Now - _countedFrom;
        books.Monitor.RushEnded(elapsed, state.BookSkipped(elapsed));
        foreach (var jobClass in state.ClassArray)
        {
            // The flood's own account is up to date already, so the class's must take its jobs in before the policy compares the two.
            Book(jobClass, inFlood: true);
            Book(jobClass, inFlood: false);
        }

        frames.Close();
    }

    private void Book(ClassState jobClass, bool inFlood)
    {
        ref var sums = ref SumsOf(jobClass.Index, inFlood);
        if (sums.Left.Jobs > 0)
        {
            _starts += sums.Left.Jobs;
            books.JobsLeft(jobClass, sums.Left, inFlood);
        }

        if (sums.Completed.Jobs > 0)
        {
            books.Records[jobClass.Index].Count(JobOutcome.Completed, sums.Completed.Jobs);
            books.JobsFinished(jobClass, sums.Completed, inFlood, endsAllBusySpell: false);
        }

        sums = default;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref Sums SumsOf(int classIndex, bool inFlood) => ref _sums[(2 * classIndex) + (inFlood ? 0 : 1)];

    private struct Sums
    {
        public Departures Left;
        public Runs Completed;
    }
}
