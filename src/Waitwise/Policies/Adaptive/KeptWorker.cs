namespace Waitwise.Policies.Adaptive;

/// <summary>Keeps one worker from long jobs while a tight class would miss without it, and the long jobs' classes can afford that.</summary>
internal sealed class KeptWorker(QueueState state, Ledger ledger)
{
    /// <summary>The strain at which a class asks for a worker, and at which the classes of long jobs can no longer spare one.</summary>
    private const double NearTarget = 0.85;

    private ulong _longClasses;
    private ulong _keptFor;
    private int _longRunning;

    /// <summary>The classes that may not take another worker now.</summary>
    public ulong HeldBack => _keptFor != 0 && _longRunning >= state.Workers - 1 ? _longClasses : 0;

    /// <summary>Returns <see cref="HeldBack"/>.</summary>
    public ulong JobStarted(int classIndex)
    {
        if ((_longClasses & ClassSet.Of(classIndex)) != 0)
        {
            _longRunning++;
        }
        else if ((HeldBack & state.WaitingClasses) != 0)
        {
            // Without the kept worker, a long job would have been in this one's place.
            ledger.Accounts[classIndex].Spared++;
        }

        return HeldBack;
    }

    /// <summary>Returns <see cref="HeldBack"/>.</summary>
    public ulong JobFinished(int classIndex)
    {
        _longRunning -= (_longClasses & ClassSet.Of(classIndex)) != 0 ? 1 : 0;
        return HeldBack;
    }

    /// <summary>Returns the classes for which a worker is kept until the next review.</summary>
    public ulong Review()
    {
        _keptFor = 0;
        if (state.Workers == 1)
        {
            return 0;
        }

        ClassAccount? tightest = null;
        foreach (int index in new ClassSet(ledger.TargetClasses))
        {
            var account = ledger.Accounts[index];
            bool isTighter = tightest is null || account.Class.TieRank < tightest.Class.TieRank;
            if (isTighter && (account.Spared >= 1 || account.Strain >= NearTarget) && MayAsk(account))
            {
                tightest = account;
            }
        }

        if (tightest is not null)
        {
            Consider(tightest);
        }

        return _keptFor;
    }

    // One worker is no cure for a class that needs most of one, or that has gone quiet.
    private bool MayAsk(ClassAccount account) =>
        !account.IsBeyondHelp && account.RecentArrivals >= 1 && ledger.RecentRate(account) * account.MeanSize < state.Levels[^1].Speed / 2;

    private void Consider(ClassAccount tight)
    {
        double speed = state.Levels[^1].Speed;
        double load = 0;
        double longest = 0;
        long mostWorkers = 0;
        _longClasses = 0;
        _longRunning = 0;
        foreach (var account in ledger.Accounts)
        {
            // With every worker on such jobs, this is the time until one ends.
            double untilFree = account.MeanSize / (speed * state.Workers);
            var jobClass = account.Class;
            if (jobClass.TargetWait <= tight.Class.TargetWait || account.Finished == 0 || untilFree <= Math.Max(tight.Tolerance, tight.MeanSize / speed))
            {
                continue;
            }

            if (!account.IsBeyondHelp && account.Strain >= NearTarget)
            {
                return;
            }

            _longClasses |= ClassSet.Of(jobClass.Index);
            _longRunning += jobClass.Running;
            mostWorkers += jobClass.Settings.MaxWorkers;
            load += account.IsBeyondHelp ? 0 : ledger.RecentRate(account) * account.MeanSize / speed;
            longest = Math.Max(longest, untilFree);
        }

        bool wouldOverload = load > LevelChooser.FullLoad * (state.Workers - 1) && load < state.Workers;
        double spared = tight.Spared / Math.Max(1, tight.Jobs) * (tight.IsPercentile ? 1 / tight.Class.Settings.LateAllowance : longest / tight.Tolerance);
        if (mostWorkers >= state.Workers && !wouldOverload && tight.Strain + spared >= NearTarget)
        {
            _keptFor = ClassSet.Of(tight.Class.Index);
        }
    }
}
