namespace Waitwise.Policies;

/// <summary>A policy's decision for one frame.</summary>
public sealed class FramePlan
{
    private int[] _order = [];

    internal FramePlan()
    {
    }

    /// <summary>Every index into <see cref="QueueState.Classes"/> once, highest priority first.</summary>
    public Span<int> Order => _order;

    /// <summary>An index into <see cref="QueueState.Levels"/>.</summary>
    public int Level { get; set; }

    /// <summary>
    /// Seconds after which the decision is stale: the next job then starts a new frame, even in a busy
    /// period. Each frame begins with infinity, and 0 asks for a decision before every job.
    /// </summary>
    public double ValidFor { get; set; }

    /// <summary>Set during a frame to end it before the next job, for a policy that counts jobs instead of seconds.</summary>
    internal bool IsStale { get; set; }

    /// <summary>Tightest target first at the fastest level: where every policy starts, and the fallback.</summary>
    internal void Reset(QueueState state)
    {
        if (_order.Length != state.ClassArray.Length)
        {
            _order = new int[state.ClassArray.Length];
        }

        foreach (var jobClass in state.ClassArray)
        {
            _order[jobClass.TieRank] = jobClass.Index;
        }

        Level = state.Levels.Length - 1;
        ValidFor = double.PositiveInfinity;
    }

    /// <summary>The highest in the order among some classes, of which there must be one.</summary>
    internal int First(ulong classes)
    {
        var order = _order;
        int rank = 0;
        while ((classes & ClassSet.Of(order[rank])) == 0)
        {
            rank++;
        }

        return order[rank];
    }

    /// <summary>Orders the classes by falling score, with ties going to the tighter target and then the earlier name.</summary>
    internal void OrderBy(QueueState state, ReadOnlySpan<double> scores)
    {
        // Insertion sort: the order seldom changes between frames, which makes it one pass.
        var classes = state.ClassArray;
        var order = _order;
        for (int i = 1; i < order.Length; i++)
        {
            int moving = order[i];
            double score = scores[moving];
            int j = i;
            for (; j > 0; j--)
            {
                int above = order[j - 1];
                if (scores[above] > score || (scores[above] == score && classes[above].TieRank < classes[moving].TieRank))
                {
                    break;
                }

                order[j] = above;
            }

            order[j] = moving;
        }
    }
}
