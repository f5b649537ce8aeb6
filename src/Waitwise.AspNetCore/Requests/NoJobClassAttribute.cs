using Waitwise.AspNetCore.Requests;

namespace Waitwise;

/// <summary>Lets an endpoint's requests pass straight through, whatever its controller, its group or the classifier says.</summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Method)]
public sealed class NoJobClassAttribute : Attribute, ISchedulingMark;
