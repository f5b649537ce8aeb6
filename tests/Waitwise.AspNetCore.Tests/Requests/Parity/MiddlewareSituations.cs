using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Antiforgery;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.HttpLogging;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;
using static Waitwise.AspNetCore.Tests.Requests.Parity.Exchange;

namespace Waitwise.AspNetCore.Tests.Requests.Parity;

/// <summary>The framework's other middleware, on either side of <c>UseWaitwise</c>.</summary>
internal static class MiddlewareSituations
{
    public static IEnumerable<Situation> All => [.. Errors(), .. Timeouts(), .. Codings(), .. CachesAndLimits(), .. Forms(), .. Logging()];

    private static IEnumerable<Situation> Errors() =>
    [
        .. new Situation("An exception handler that runs an error page", "500 <sorry for text>")
        {
            Map = app =>
            {
                app.MapPost("/test", string () => throw new FormatException("bad"));
                MapErrorPage(app);
            },
            Send = Post(() => new StringContent("text")),
        }.OnBothSides(app => app.UseExceptionHandler("/error")),
        .. new Situation("A status code page that is run again", "409 <sorry for text>")
        {
            Map = app =>
            {
                app.MapPost("/test", () => Results.Conflict());
                MapErrorPage(app);
            },
            Send = Post(() => new StringContent("text")),
        }.OnBothSides(app => app.UseStatusCodePagesWithReExecute("/error")),
        .. new Situation("Status code pages and a body of the endpoint's own", "409 <mine>")
        {
            Map = app => app.MapGet("/test", context =>
            {
                context.Response.StatusCode = 409;
                return context.Response.WriteAsync("mine");
            }),
        }.OnBothSides(app => app.UseStatusCodePages()),
    ];

    private static IEnumerable<Situation> Timeouts()
    {
        static Situation Row(string name, string expected, Delegate endpoint) => new(name, expected)
        {
            Build = builder => builder.Services.AddRequestTimeouts(options => options.DefaultPolicy = new()
            {
                Timeout = TimeSpan.FromMilliseconds(20),
                WriteTimeoutResponse = context => context.Response.WriteAsync("too slow"),
            }),
            Map = app => app.Map("/test", endpoint),
            MayNotQueue = true,
        };

        // Kestrel warns of a body whose read was cancelled by a token, which reading ahead avoids.
        static async Task ReadAsync(HttpRequest request, CancellationToken token)
        {
            await using var interruption = token.Register(request.BodyReader.CancelPendingRead);
            for (bool isCancelled = false; !isCancelled;)
            {
                var result = await request.BodyReader.ReadAsync(CancellationToken.None);
                request.BodyReader.AdvanceTo(result.Buffer.End);
                isCancelled = result.IsCanceled;
            }

            token.ThrowIfCancellationRequested();
        }

        return
        [
            .. Row("A request timeout while the endpoint runs", "504 <too slow>", (CancellationToken token) => Task.Delay(Timeout.Infinite, token))
                .OnBothSides(app => app.UseRequestTimeouts()),
            Row("A request timeout during the upload", "504", ReadAsync) with
            {
                Before = app => app.UseRequestTimeouts(),
                Send = StalledUpload.SendAsync,
            },
        ];
    }

    private static IEnumerable<Situation> Codings()
    {
        static Situation[] Decompressing(string name, string expected, Func<HttpContent> content) => new Situation(name, expected)
        {
            Build = builder =>
            {
                builder.Services.AddRequestDecompression();
                builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = 200_000);
            },
            Map = app => app.MapPost("/test", (HttpRequest request) => DigestAsync(request.Body)),
            Send = Post(content),
        }.OnBothSides(app => app.UseRequestDecompression());

        return
        [
            .. Decompressing("A compressed request", $"200 <{Digest(new byte[150_000])}>", () => Gzip(new byte[150_000])),
            .. Decompressing("A compressed request that unpacks to too much", "413", () => Gzip(new byte[300_000])),
            .. Decompressing("A compressed request that is corrupt", "500", () =>
                new ByteArrayContent(Noise(100)) { Headers = { ContentEncoding = { "gzip" } } }),
            .. new Situation("A compressed request, read through the pipe", "200 <[1,2,3]>")
            {
                Build = builder => builder.Services.AddRequestDecompression(),
                Map = app => app.MapPost("/test", context => context.Request.BodyReader.CopyToAsync(context.Response.Body)),
                Send = Post(() => Gzip("[1,2,3]"u8.ToArray())),
            }.OnBothSides(app => app.UseRequestDecompression()),
            .. new Situation("A compressed response", "Content-Encoding: gzip")
            {
                Build = builder => builder.Services.AddResponseCompression(),
                Map = app => app.MapGet("/test", () => new int[50_000]),
                Send = Get(("Accept-Encoding", "gzip")),
            }.OnBothSides(app => app.UseResponseCompression()),
        ];
    }

    private static IEnumerable<Situation> CachesAndLimits()
    {
        static async Task<string> TwiceAsync(HttpClient client) => $"{await Get()(client)} then {await Get()(client)}";

        static void MapCounter(IEndpointRouteBuilder app)
        {
            int calls = 0;
            app.MapGet("/test", (HttpResponse response) =>
            {
                response.Headers.CacheControl = "public, max-age=600";
                response.ContentLength = "call 1".Length;
                return $"call {++calls}";
            }).CacheOutput();
        }

        return
        [
            .. new Situation("Output caching", "then 200 <call 1>")
            {
                Build = builder => builder.Services.AddOutputCache(),
                Map = MapCounter,
                Send = SameHost(TwiceAsync),
            }.OnBothSides(app => app.UseOutputCache()),
            .. new Situation("Response caching", "then 200 <call 1>")
            {
                Build = builder => builder.Services.AddResponseCaching(),
                Map = MapCounter,
                Send = SameHost(TwiceAsync),
            }.OnBothSides(app => app.UseResponseCaching()),
            .. new Situation("Rate limiting", "then 429")
            {
                Build = builder => builder.Services.AddRateLimiter(options =>
                {
                    options.RejectionStatusCode = 429;
                    options.GlobalLimiter = PartitionedRateLimiter.Create<HttpContext, string>(context =>
                        RateLimitPartition.GetFixedWindowLimiter(context.Request.Protocol, _ => new() { PermitLimit = 1, Window = TimeSpan.FromHours(1) }));
                }),
                Map = MapCounter,
                Send = TwiceAsync,
            }.OnBothSides(app => app.UseRateLimiter()),
            .. new Situation("CORS", "Access-Control-Allow-Origin: *")
            {
                Build = builder => builder.Services.AddCors(),
                Map = MapCounter,
                Send = Get(("Origin", "http://other.test")),
            }.OnBothSides(app => app.UseCors(policy => policy.AllowAnyOrigin())),
        ];
    }

    // The two protocols have a port each, which would give them a cache each.
    private static Func<HttpClient, Task<string>> SameHost(Func<HttpClient, Task<string>> send) => client =>
    {
        client.DefaultRequestHeaders.Host = "test";
        return send(client);
    };

    private static IEnumerable<Situation> Forms()
    {
        static Situation[] Row(string name, string expected, bool hasToken) => new Situation(name, expected)
        {
            Build = builder => builder.Services.AddAntiforgery().AddSingleton<IDataProtectionProvider>(new EphemeralDataProtectionProvider())
                .Remove(builder.Services.First(service => service.ImplementationType?.Name == "DataProtectionHostedService")),
            Map = app =>
            {
                app.MapGet("/token", (HttpContext context, IAntiforgery antiforgery) => antiforgery.GetAndStoreTokens(context).RequestToken);
                app.MapPost("/test", async ([FromForm] string who, IFormFile file) => $"{who} {await DigestAsync(file.OpenReadStream())}");
            },
            Send = async client =>
            {
                string token = hasToken ? await client.GetStringAsync("/token") : "";
                return await Post(() => new MultipartFormDataContent
                {
                    { new StringContent(token), "__RequestVerificationToken" }, { new StringContent("Ada"), "who" }, { Sized(100_000), "file", "a.bin" },
                })(client);
            },
        }.OnBothSides(app => app.UseAntiforgery());

        return
        [
            .. Row("A form with its antiforgery token", $"200 <Ada {Digest(Noise(100_000))}>", hasToken: true),
            .. Row("A form without it", "400", hasToken: false),
        ];
    }

    // The endpoint answers with what has been logged of its request's body.
    private static Situation[] Logging() => new Situation("HTTP logging", "RequestBody: hello")
    {
        Build = builder => builder.Services.AddHttpLogging(options => options.LoggingFields = HttpLoggingFields.RequestBody | HttpLoggingFields.ResponseBody),
        Map = app => app.MapPost("/test", async (HttpRequest request, IServiceProvider services) =>
        {
            await DigestAsync(request.Body);
            return services.GetFakeLogCollector().GetSnapshot().Last(record => record.Level == LogLevel.Information && record.Id.Name == "RequestBody").Message;
        }),
        Send = Post(() => new StringContent("hello")),
    }.OnBothSides(app => app.UseHttpLogging());

    private static void MapErrorPage(IEndpointRouteBuilder app) =>
        app.Map("/error", async (HttpRequest request) => $"sorry for {await new StreamReader(request.Body).ReadToEndAsync()}");
}
