using Waitwise.Configuration;

namespace Waitwise.Policies.Adaptive;

/// <summary>Finds the class that has turned steady traffic into a lasting overload.</summary>
/// <remarks>
/// Such a class may be able to meet its own target, by starving the rest for as long as the overload lasts. Where bursts are
/// usual the next one may well end soon, and the guard stays out of it.
/// </remarks>
internal sealed class SurgeGuard(QueueState state, Ledger ledger)
{
    /// <summary>A backlog is lasting once it has outlived this many usual ones.</summary>
    private const double Lasting = 40;

    /// <summary>A class surges when it brings this many times its usual work.</summary>
    private const double Surge = 3;

    private readonly Spell[] _spells = new Spell[Limits.Classes];
    private double _jobsInBacklog;
    private double _sumOfBacklogs;
    private double _sumOfSquaredBacklogs;
    private double _calmAt;
    private bool _hasEmptied;
    private ulong _suspects;

    public void JobsLeft(int jobs)
    {
        _jobsInBacklog += jobs;
        if ((state.WaitingClasses & ledger.TargetClasses) == 0)
        {
            _sumOfBacklogs += _jobsInBacklog;
            _sumOfSquaredBacklogs += _jobsInBacklog * _jobsInBacklog;
            _jobsInBacklog = 0;
            _hasEmptied = true;
        }
    }

    public void JobsFinished(int classIndex, in Runs jobs)
    {
        _spells[classIndex].Work += jobs.Size;
        _spells[classIndex].Finished += jobs.Jobs;
    }

    public void Review()
    {
        if (_hasEmptied)
        {
            RememberCalm();
            return;
        }

        bool isLasting = _jobsInBacklog * _sumOfBacklogs > Lasting * _sumOfSquaredBacklogs;
        foreach (int index in new ClassSet(_suspects))
        {
            var account = ledger.Accounts[index];
            account.IsSurging = account.Class.Ordinary.Waiting > 0 && (account.IsSurging || (isLasting && IsToBlame(account)));

            // A backlog has one cause. While it drains, the usual loads grow stale, and would cast blame on its victims.
            if (account.IsFlooded)
            {
                _suspects = ClassSet.Of(index);
                return;
            }
        }
    }

    private void RememberCalm()
    {
        if (_sumOfBacklogs > Ledger.Memory)
        {
            _sumOfBacklogs /= 2;
            _sumOfSquaredBacklogs /= 2;
        }

        _hasEmptied = false;
        _calmAt = state.Now;
        _suspects = ledger.Evidence > Ledger.Steady && ledger.Time > 0 ? ledger.TargetClasses : 0;
        foreach (var account in ledger.Accounts)
        {
            account.IsSurging = false;
            _spells[account.Class.Index] = new Spell { UsualLoad = account.Work / ledger.Time };
        }
    }

    // Its extra work must explain the whole backlog, and must have put another class over its target.
    private bool IsToBlame(ClassAccount suspect)
    {
        double backlog = 0;
        bool hasVictim = false;
        foreach (int index in new ClassSet(ledger.TargetClasses))
        {
            var account = ledger.Accounts[index];
            backlog += WaitingWork(account);
            hasVictim |= account != suspect && account.Strain >= 1;
        }

        var spell = _spells[suspect.Class.Index];
        double brought = spell.Work + WaitingWork(suspect);
        double usual = spell.UsualLoad * (state.Now - _calmAt);
        return hasVictim && brought > Surge * usual && brought - usual > backlog;
    }

    private double WaitingWork(ClassAccount account)
    {
        var spell = _spells[account.Class.Index];
        return account.Class.Ordinary.Waiting * (spell.Work + account.MeanSize) / (spell.Finished + 1);
    }

    /// <summary>What a class has run since the queue was last empty, and its load until then.</summary>
    private struct Spell
    {
        public double UsualLoad;
        public double Work;
        public double Finished;
    }
}
