using Waitwise.Configuration;
using Waitwise.Scheduling;

namespace Waitwise.Dispatching;

/// <summary>The producers' side of one class: its room, and the line of callers waiting for some. The <see cref="Intake"/>'s lock guards it.</summary>
internal sealed class Lane(DispatchEngine engine, int index, ClassSettings settings, ClassRecord record)
{
    private long _admitted;
    private long _knownDeparted;

    public DispatchEngine Engine { get; } = engine;

    public int Index { get; } = index;

    public string Name { get; } = settings.Name;

    public ClassSettings Settings { get; set; } = settings;

    public long Rejected { get; set; }

    public RoomLine Line { get; } = new();

    public bool TryTakeRoom()
    {
        // The worker's counter is read only when the class seems full, which keeps its cache line on the worker's core.
        if (_admitted - _knownDeparted >= Settings.Capacity && _admitted - (_knownDeparted = record.Departed) >= Settings.Capacity)
        {
            return false;
        }

        _admitted++;
        return true;
    }
}
