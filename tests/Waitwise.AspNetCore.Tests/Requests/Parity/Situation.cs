using Microsoft.AspNetCore.Routing;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

/// <summary>One row of the table: an app, and what a client does with it.</summary>
/// <param name="Name">What the row is about.</param>
/// <param name="Expected">Part of what the client sees with no mark, so that a row cannot pass by failing twice.</param>
internal sealed record Situation(string Name, string Expected)
{
    public Action<WebApplicationBuilder>? Build { get; init; }

    /// <summary>Middleware that comes before <c>UseWaitwise</c>.</summary>
    public Action<WebApplication>? Before { get; init; }

    /// <summary>Middleware that comes after it.</summary>
    public Action<WebApplication>? After { get; init; }

    /// <summary>Maps the endpoints that are marked.</summary>
    public required Action<IEndpointRouteBuilder> Map { get; init; }

    public Func<HttpClient, Task<string>> Send { get; init; } = Exchange.Get();

    public bool NeedsHttp2 { get; init; }

    public bool HasNoTemporaryFolder { get; init; }

    /// <summary>The marks that the row holds for. Each exception is one that the reference page lists.</summary>
    public Marking Markings { get; init; } = Marking.All;

    /// <summary>Whether the request is answered before it becomes a job.</summary>
    public bool MayNotQueue { get; init; }

    /// <summary>The row twice, with its middleware on either side of <c>UseWaitwise</c>.</summary>
    public Situation[] OnBothSides(Action<WebApplication> middleware) =>
        [this with { Name = $"{Name}, before", Before = middleware }, this with { Name = $"{Name}, after", After = middleware }];
}

/// <summary>The ways in which an endpoint can be marked.</summary>
[Flags]
internal enum Marking
{
    None = 0,
    Plain = 1,
    Buffered = 2,
    Streamed = 4,
    NoReadAhead = 8,
    All = Plain | Buffered | Streamed | NoReadAhead,
}
