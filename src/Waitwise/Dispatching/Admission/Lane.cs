using System.Runtime.InteropServices;
using Waitwise.Configuration;

namespace Waitwise.Dispatching;

/// <summary>The producers' side of one class: its room, and the line of callers waiting for some. The <see cref="Intake"/>'s lock guards it.</summary>
internal sealed class Lane(DispatchEngine engine, int index, ClassSettings settings)
{
    private const int MostSetAside = 64;

    private long _admitted;
    private long _knownDeparted;
    private int _setAside;

    public DispatchEngine Engine { get; } = engine;

    public int Index { get; } = index;

    public string Name { get; } = settings.Name;

    public ClassSettings Settings { get; set; } = settings;

    public long Rejected { get; set; }

    public RoomLine Line { get; } = new();

    public Counter Departed { get; } = new();

    public bool LimitsKeys => Settings.CapacityPerKey != int.MaxValue;

    // The worker's counter is read only when the class seems full, which keeps its cache line on the worker's core.
    public bool HasRoom => _admitted - _knownDeparted < Settings.Capacity || _admitted - (_knownDeparted = Departed.Value) < Settings.Capacity;

    /// <summary>Whether the engine holds room that it can give out under its own lock alone. That counts as taken, so a class that seems full may not be.</summary>
    public bool HasRoomSetAside => Volatile.Read(ref _setAside) > 0;

    public void TakeRoom() => _admitted++;

    /// <summary>Needs only the engine's lock.</summary>
    public void TakeRoomSetAside() => Volatile.Write(ref _setAside, _setAside - 1);

    /// <summary>Needs both locks. A class that is nearly full sets nothing aside, so that refusing a job stays cheap.</summary>
    public void SetRoomAside()
    {
        _knownDeparted = Departed.Value;
        _setAside = LimitsKeys ? 0 : (int)Math.Clamp((Settings.Capacity - (_admitted - _knownDeparted)) / 2, 0, MostSetAside);
        _admitted += _setAside;
    }

    /// <summary>Needs both locks.</summary>
    public void GiveBackRoomSetAside()
    {
        _admitted -= _setAside;
        _setAside = 0;
    }

    /// <summary>The jobs that have given their room back. It is written under the engine's lock, and has a cache line to itself.</summary>
    [StructLayout(LayoutKind.Explicit)]
    internal sealed class Counter
    {
        [FieldOffset(64)]
        private long _value;

        [FieldOffset(128)]
        private readonly long _padding;

        public long Value => Volatile.Read(ref _value);

        public void Increment() => Volatile.Write(ref _value, _value + 1);
    }
}
