using Microsoft.AspNetCore.Mvc.Filters;

namespace Waitwise.AspNetCore.Requests;

/// <summary>Unites the marks for and against scheduling, so that one look-up finds either.</summary>
/// <remarks>MVC lists an action's filters again after its attributes, so if one mark is a filter both must be, or that one would always come last.</remarks>
internal interface ISchedulingMark : IFilterMetadata;
