namespace Waitwise.Power;

internal sealed class CallbackActuator(Action<PowerLevel> apply) : IPowerActuator
{
    public void Apply(PowerLevel level) => apply(level);
}
