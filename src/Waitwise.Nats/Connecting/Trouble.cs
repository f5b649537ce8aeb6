using Waitwise.Dispatching;

namespace Waitwise.Nats.Connecting;

/// <summary>A run of failed requests. Those that an election would explain are not reported until they have outlasted one.</summary>
internal sealed class Trouble(BrokerPort port)
{
    // A server starts an election at most nine seconds after it last heard from its leader.
    private const double ElectionSeconds = 10;

    private readonly Lock _sync = new();
    private double? _since;
    private volatile Exception? _reported;

    /// <summary>Whether the latest request failed.</summary>
    public bool IsOpen
    {
        get
        {
            lock (_sync)
            {
                return _since is not null;
            }
        }
    }

    public Exception? Reported => _reported;

    public void Note(Exception cause)
    {
        lock (_sync)
        {
            _since ??= port.Now;
            if (!cause.IsPassing())
            {
                _reported = cause;
            }
            else if (port.Now - _since >= ElectionSeconds)
            {
                // Silence says less than a refusal that came before it.
                _reported ??= cause;
            }
        }
    }

    public void Clear()
    {
        lock (_sync)
        {
            _since = null;
            _reported = null;
        }
    }
}
