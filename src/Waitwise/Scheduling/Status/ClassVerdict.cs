namespace Waitwise.Scheduling;

/// <summary>How a class is doing at present. The members are those of <see cref="ClassSnapshot"/>, with times in seconds.</summary>
internal readonly record struct ClassVerdict(TargetStatus Status, MissReason Reason, double RecentMeanWait, double? RecentWithinTarget, double? StarvedFor);
