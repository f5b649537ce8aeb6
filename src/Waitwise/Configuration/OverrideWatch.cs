namespace Waitwise.Configuration;

/// <summary>Notices when one call to <c>AddWaitwise</c> replaces a setting of the whole dispatcher that another call made.</summary>
internal sealed class OverrideWatch
{
    private readonly Dictionary<string, object> _authors = [];
    private readonly List<string> _found = [];
    private bool _wereWorkersSet;

    public IReadOnlyList<string> Found => _found;

    /// <summary>The value alone cannot tell one worker that was asked for from the default.</summary>
    public void WorkersSet() => _wereWorkersSet = true;

    /// <param name="options">The options that this watch belongs to.</param>
    /// <param name="author">Stands for the call, and is the same for every step that its builder adds.</param>
    /// <param name="configure">One step.</param>
    public void Run(WaitwiseOptions options, object author, Action<WaitwiseOptions> configure)
    {
        int workers = options.Workers;
        var onFailed = options.OnJobFailed;
        var onHandedBack = options.OnJobHandedBack;
        var policy = options.PolicyFactory;
        _wereWorkersSet = false;

        configure(options);

        if (_wereWorkersSet)
        {
            Note(nameof(options.Workers), author, isLost: options.Workers != workers, $" (from {workers} to {options.Workers})");
        }

        NoteCallback(nameof(options.OnJobFailed), author, onFailed, options.OnJobFailed);
        NoteCallback(nameof(options.OnJobHandedBack), author, onHandedBack, options.OnJobHandedBack);
        NoteCallback(nameof(options.CustomPolicy), author, policy, options.PolicyFactory);
    }

    // A callback that was added with += loses nothing.
    private void NoteCallback(string key, object author, Delegate? before, Delegate? after)
    {
        if (!Equals(before, after))
        {
            var dropped = (before?.GetInvocationList() ?? []).Except(after?.GetInvocationList() ?? []);
            Note(key, author, isLost: dropped.Any(), detail: "");
        }
    }

    private void Note(string key, object author, bool isLost, string detail)
    {
        if (isLost && _authors.TryGetValue(key, out object? earlier) && earlier != author)
        {
            _found.Add(key + detail);
        }

        _authors[key] = author;
    }
}
