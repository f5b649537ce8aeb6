namespace Waitwise;

/// <summary>A plug-in that has failed, and that the dispatcher worked around.</summary>
/// <param name="Component">What failed: <c>policy</c>, <c>penalty</c>, <c>actuator</c>, <c>listener</c>, <c>callback</c> and so on.</param>
/// <param name="Count">How often it has failed.</param>
/// <param name="LastException">The latest failure.</param>
public sealed record ComponentFault(string Component, long Count, Exception LastException);
