using System.Text;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using static Waitwise.AspNetCore.Tests.Requests.Parity.Exchange;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

/// <summary>Request bodies, and the limits on them.</summary>
internal static class UploadSituations
{
    private const int ServersLimit = 10_000;

    private static readonly string Numbers = $"[{string.Join(',', Enumerable.Repeat(1, 20_000))}]";

    public static IEnumerable<Situation> All => [.. Bodies(), .. Limits("declared", Sized), .. Limits("undeclared", Unsized), .. Controllers(), .. Rewinding()];

    private static IEnumerable<Situation> Bodies()
    {
        foreach (int size in new[] { 0, 1, 65_536, 65_537, 1_500_000 })
        {
            yield return new($"A body of {size} bytes", $"200 <{Digest(Noise(size))}>") { Map = MapDigest, Send = Post(() => Unsized(size)) };
        }

        yield return new("40 KB of JSON with no temporary folder", "200 <20000>")
        {
            HasNoTemporaryFolder = true,
            Map = app => app.MapPost("/test", (int[] numbers) => numbers.Sum()),
            Send = Post(() => Json(Numbers)),
        };
        yield return new("A large echo with no temporary folder", $"200 <{Digest(Noise(2_000_000))}>")
        {
            HasNoTemporaryFolder = true,
            Map = app => app.MapPost("/test", async (HttpRequest request) =>
            {
                using var body = new MemoryStream();
                await request.BodyReader.CopyToAsync(body);
                return Results.Bytes(body.ToArray());
            }),
            Send = Post(() => Sized(2_000_000)),
        };
        yield return new("Malformed JSON", "400") { Map = app => app.MapPost("/test", (int[] numbers) => numbers.Sum()), Send = Post(() => Json("[1,")) };
        yield return new("A body that is never read", "200 <unread>") { Map = app => app.MapPost("/test", () => "unread"), Send = Post(() => Sized(5000)) };
        yield return new("Expect: 100-continue", "200 <5000 bytes") { Map = MapDigest, Send = Post(() => Sized(5000), ("Expect", "100-continue")) };
        yield return new("A reader that disposes the body", "200 <text>")
        {
            Map = app => app.MapPost("/test", async (HttpRequest request) =>
            {
                new StreamReader(request.Body).Dispose();
                return await new StreamReader(request.Body).ReadToEndAsync();
            }),
            Send = Post(() => new StringContent("text")),
        };
        yield return new("A form with a file", $"200 <Ada {Digest(Noise(200_000))}>")
        {
            Map = app => app.MapPost("/test", async ([FromForm] string name, IFormFile file) => $"{name} {await DigestAsync(file.OpenReadStream())}")
                .DisableAntiforgery(),
            Send = Post(() => new MultipartFormDataContent { { new StringContent("Ada"), "name" }, { Sized(200_000), "file", "a.bin" } }),
        };
        yield return new("A body that earlier middleware has peeked at", "200 <5000 bytes")
        {
            Before = app => app.Use(async (context, next) =>
            {
                var peek = await context.Request.BodyReader.ReadAtLeastAsync(10);
                context.Request.BodyReader.AdvanceTo(peek.Buffer.Start);
                await next(context);
            }),
            Map = MapDigest,
            Send = Post(() => Sized(5000)),
        };
        yield return new("A body that earlier middleware has consumed", "200 <Ada>")
        {
            Before = app => app.Use(async (context, next) =>
            {
                await context.Request.ReadFormAsync();
                await context.Request.BodyReader.CompleteAsync();
                await next(context);
            }),
            Map = app => app.MapPost("/test", (HttpRequest request) => request.Form["name"].ToString()),
            Send = Post(() => new FormUrlEncodedContent([new("name", "Ada")])),
        };
    }

    private static IEnumerable<Situation> Limits(string length, Func<int, HttpContent> body)
    {
        Situation Row(string name, string expected, int size, Action<IEndpointRouteBuilder> map) =>
            new($"{name}, of {length} length", expected) { Build = LimitServer, Map = map, Send = Post(() => body(size)) };

        yield return Row("A body over the server's limit", "413", 12_000, MapDigest);
        yield return Row("A body over the limit that is never read", "200 <unread>", 12_000, app => app.MapPost("/test", () => "unread"));
        yield return Row("A body over the limit that is caught", "200 <too much>", 12_000, app => app.MapPost("/test", async (HttpRequest request) =>
        {
            var error = await Assert.ThrowsAnyAsync<BadHttpRequestException>(() => DigestAsync(request.Body));
            return error.StatusCode == 413 ? "too much" : error.Message;
        }));
        yield return Row("A body over the limit, with an exception handler", "<sorry>", 12_000, MapDigest) with
        {
            Before = app => app.UseExceptionHandler(errors => errors.Run(context => context.Response.WriteAsync("sorry"))),
        };
        yield return Row("A handler that raises the limit", $"200 <{Digest(Noise(300_000))}>", 300_000, app => MapWithLimit(app, 400_000));
        yield return Row("A handler that lifts the limit", $"200 <{Digest(Noise(300_000))}>", 300_000, app => MapWithLimit(app, null));
        yield return Row("A handler that raises the limit for a small body", "200 <100 bytes", 100, app => MapWithLimit(app, 400_000));
        yield return Row("A handler that raises the limit too little", "413", 14_000, app => MapWithLimit(app, 12_000));
        yield return Row("A handler that lowers the limit", "413", 5000, app => MapWithLimit(app, 1000));
        yield return Row("A handler that sets the limit after reading", "200 <False True>", 100, app => app.MapPost("/test", async (HttpContext context) =>
        {
            var limit = context.Features.Get<IHttpMaxRequestBodySizeFeature>();
            bool wasReadOnly = limit.IsReadOnly;
            await DigestAsync(context.Request.Body);
            Assert.Throws<InvalidOperationException>(() => limit.MaxRequestBodySize = 1);
            return $"{wasReadOnly} {limit.IsReadOnly}";
        }));
        yield return Row("RequestSizeLimit on a handler", "200 <15000 bytes", 15_000, app =>
            app.MapPost("/test", [RequestSizeLimit(20_000)] (HttpRequest request) => DigestAsync(request.Body)));
    }

    private static IEnumerable<Situation> Controllers()
    {
        static Situation Row(string name, string expected, string action, Func<HttpContent> content) => new(name, expected)
        {
            Build = builder =>
            {
                LimitServer(builder);
                builder.Services.AddMvcCore().AddApplicationPart(typeof(UploadController).Assembly);
            },
            Map = app => app.MapControllers(),
            Send = Send(HttpMethod.Post, $"/upload/{action}", content),
        };

        yield return Row("RequestSizeLimit on an action", "200 <15000 bytes", "limited", () => Sized(15_000));
        yield return Row("RequestSizeLimit on an action, exceeded", "413", "limited", () => Unsized(21_000));
        yield return Row("DisableRequestSizeLimit on an action", "200 <300000 bytes", "unlimited", () => Unsized(300_000));
        yield return Row("RequestFormLimits on an action", "200 <False >", "shortform", () => new FormUrlEncodedContent([new("name", new string('a', 50))]));
        yield return Row("JSON for an action", """200 <{"sum":6}>""", "sum", () => Json("[1,2,3]"));
    }

    private static IEnumerable<Situation> Rewinding()
    {
        static void Audit(WebApplication app) => app.Use(async (context, next) =>
        {
            context.Request.EnableBuffering();
            await context.Request.Body.ReadExactlyAsync(new byte[10]);
            await next(context);
            context.Request.Body.Position = 0;
            await context.Response.Body.WriteAsync(Encoding.ASCII.GetBytes($", all {await DigestAsync(context.Request.Body)}"));
        });

        byte[] body = Noise(100_000);
        return
        [
            .. new Situation("Middleware that rewinds the body", $"200 <{Digest(body[10..])}, all {Digest(body)}>")
            {
                Map = MapDigest,
                Send = Post(() => Unsized(100_000)),
            }.OnBothSides(Audit),
            new("A handler that lowers the limit behind EnableBuffering", "413")
            {
                Before = app => app.Use((context, next) =>
                {
                    context.Request.EnableBuffering();
                    return next(context);
                }),
                Map = app => MapWithLimit(app, 1000),
                Send = Post(() => Sized(5000)),
            },
        ];
    }

    private static void LimitServer(WebApplicationBuilder builder) =>
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = ServersLimit);

    private static void MapDigest(IEndpointRouteBuilder app) => app.MapPost("/test", (HttpRequest request) => DigestAsync(request.Body));

    private static void MapWithLimit(IEndpointRouteBuilder app, long? limit) => app.MapPost("/test", (HttpRequest request) =>
    {
        request.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize = limit;
        return DigestAsync(request.Body);
    });
}
