using System.Runtime.InteropServices;
using Waitwise.Configuration;

namespace Waitwise.Dispatching;

/// <summary>The producers' side of one class: its room, and the line of callers waiting for some. The <see cref="Intake"/>'s lock guards it.</summary>
internal sealed class Lane(DispatchEngine engine, int index, ClassSettings settings)
{
    private long _admitted;
    private long _knownDeparted;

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

    public void TakeRoom() => _admitted++;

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
