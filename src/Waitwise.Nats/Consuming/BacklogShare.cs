namespace Waitwise.Nats.Consuming;

/// <summary>
/// The part of a class's backlog in the broker that will fall to this node. A policy weighs a backlog against its
/// own workers, so the whole fleet's would look like a flood.
/// </summary>
/// <remarks>The broker numbers its deliveries. A node that gets every nth number takes one nth of the jobs.</remarks>
internal sealed class BacklogShare(int prefetch)
{
    // How many deliveries the estimate rests on, roughly. It must span several batches.
    private readonly int _memory = Math.Max(32, 4 * prefetch);
    private ulong _latest;
    private int _gaps;
    private double _meanGap = 1;

    public void AddDelivery(ulong number)
    {
        // The numbers start again if the consumer is made anew.
        if (_latest != 0 && number > _latest)
        {
            _gaps = Math.Min(_gaps + 1, _memory);
            _meanGap += (number - _latest - _meanGap) / _gaps;
        }

        _latest = number;
    }

    public long Of(ulong backlog) => (long)Math.Round(backlog / _meanGap);
}
