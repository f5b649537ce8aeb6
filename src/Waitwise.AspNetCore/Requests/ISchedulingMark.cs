namespace Waitwise.AspNetCore.Requests;

/// <summary>Unites the marks for and against scheduling, so that one look-up finds whichever is nearest the endpoint.</summary>
internal interface ISchedulingMark;
