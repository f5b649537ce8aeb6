using System.Reflection;
using Grpc.Core;
using Microsoft.AspNetCore.Components.Endpoints;
using Microsoft.AspNetCore.Mvc.RazorPages;
using Waitwise.AspNetCore.Requests;

namespace Waitwise.AspNetCore.Tests.Requests;

public sealed class MarkingTests
{
    [Fact]
    public async Task The_mark_nearest_the_endpoint_wins_and_the_classifier_decides_the_rest()
    {
        await using var site = await Site.StartAsync(
            app =>
            {
                app.UseWaitwise(context => context.Request.Query["class"]);
                var group = app.MapGroup("/group").WithJobClass("slow");
                group.MapGet("/inherits", Site.CurrentClass);
                group.MapGet("/overrides", Site.CurrentClass).WithJobClass("FAST");
                group.MapGet("/optsout", Site.CurrentClass).WithoutJobClass();
                app.MapGet("/attribute", [JobClass("fast")] () => Site.CurrentClass());
                app.MapGet("/unmarked", Site.CurrentClass);
                app.MapControllers();
            },
            build: AddControllers);
        (string Path, string Class)[] expected =
        [
            ("/group/inherits?class=fast", "slow"), ("/group/overrides", "fast"), ("/group/optsout?class=fast", "none"),
            ("/controller/inherits", "slow"), ("/controller/overrides", "fast"), ("/controller/optsout?class=fast", "none"),
            ("/attribute", "fast"), ("/unmarked?class=slow", "slow"), ("/unmarked", "none"),
        ];

        foreach (var (path, className) in expected)
        {
            Assert.Equal((path, className), (path, await site.Client.GetStringAsync(path)));
        }
    }

    [Theory]
    [InlineData("controllers")]
    [InlineData("group")]
    [InlineData("metadata")]
    public async Task An_attribute_beats_a_mark_on_all_controllers_and_a_derived_class_beats_its_base(string outerMark)
    {
        await using var site = await Site.StartAsync(
            app =>
            {
                app.UseWaitwise();
                _ = outerMark switch
                {
                    "controllers" => app.MapControllers().WithJobClass("archive"),
                    "group" => app.MapGroup("").WithJobClass("archive").MapControllers(),
                    _ => app.MapControllers().WithMetadata(new JobClassAttribute("archive")),
                };
            },
            options => options.AddClass("archive"),
            AddControllers);
        (string Path, string Class)[] expected =
        [
            ("/unmarked/inherits", "archive"), ("/unmarked/fast", "fast"), ("/unmarked/exempt", "none"),
            ("/controller/inherits", "slow"), ("/controller/overrides", "fast"), ("/controller/optsout", "none"),
            ("/fastoverexempt/inherits", "fast"), ("/fastoverexempt/exempt", "none"), ("/fastoverslow/inherits", "fast"),
            ("/exemptoverslow/inherits", "none"), ("/exemptoverslow/fast", "fast"), ("/grandchild/inherits", "none"),
            ("/swapped/fast", "none"), ("/swapped/exempt", "slow"),
        ];

        foreach (var (path, className) in expected)
        {
            Assert.Equal((path, className), (path, await site.Client.GetStringAsync(path)));
        }

        Assert.Empty(site.Errors);
    }

    [Fact]
    public async Task An_attribute_beats_the_exemption_of_all_controllers()
    {
        await using var site = await Site.StartAsync(
            app => ((WebApplication)app.UseWaitwise(_ => "slow")).MapControllers().WithoutJobClass(),
            build: AddControllers);

        Assert.Equal(("fast", "none"), (await site.Client.GetStringAsync("/unmarked/fast"), await site.Client.GetStringAsync("/unmarked/inherits")));
    }

    [Fact]
    public async Task On_a_route_handler_its_own_call_beats_its_attribute_which_beats_the_one_it_overrides()
    {
        await using var site = await Site.StartAsync(app =>
        {
            app.UseWaitwise();
            app.MapGet("/both", [JobClass("fast")] () => Site.CurrentClass()).WithJobClass("slow");
            app.MapGet("/override", new SlowHandler().Handle);
        });

        Assert.Equal(("slow", "slow"), (await site.Client.GetStringAsync("/both"), await site.Client.GetStringAsync("/override")));
    }

    [Fact]
    public async Task A_gRPC_methods_attribute_beats_its_services_which_beats_the_mark_on_the_mapping()
    {
        await using var site = await Site.StartAsync(
            app => ((WebApplication)app.UseWaitwise()).MapGrpcService<MarkedService>().WithoutJobClass(),
            build: builder => builder.Services.AddGrpc());
        var grpc = Texts.Over(site.Http2);
        using var upload = grpc.AsyncClientStreamingCall(Texts.Upload, null, default);

        Assert.Equal(("slow", "fast"), (await upload, await grpc.AsyncUnaryCall(Texts.Unary, null, default, "")));
    }

    [Fact]
    public void The_attribute_of_a_page_or_a_component_beats_the_mark_on_the_mapping()
    {
        var marked = typeof(FastOverExemptController);
        object[] descriptions = [new CompiledPageActionDescriptor { HandlerTypeInfo = marked.GetTypeInfo() }, new ComponentTypeMetadata(marked)];

        Assert.All(descriptions, description =>
        {
            var metadata = new EndpointMetadataCollection([.. marked.GetCustomAttributes(inherit: true), description, new JobClassAttribute("slow")]);
            Assert.Equal("fast", Assert.IsType<JobClassAttribute>(EndpointTraits.Of(new Endpoint(null, metadata, null)).Mark).ClassName);
        });
    }

    [Fact]
    public async Task Marks_in_an_app_that_never_calls_UseWaitwise_are_errors_at_start()
    {
        await using var site = await Site.StartAsync(app =>
        {
            app.MapGet("/attribute", [JobClass("fast")] () => "");
            app.MapGet("/exempt", [NoJobClass] () => "");
            app.MapGet("/unmarked", () => "");
        });

        Assert.Equal(
            ["HTTP: GET /attribute", "HTTP: GET /fast/{name}", "HTTP: GET /slow/{name}"],
            site.Errors.Select(error => error.GetStructuredStateValue("Endpoint")).Order());
        Assert.All(site.Errors, error => Assert.Contains("Call app.UseWaitwise()", error.Message, StringComparison.Ordinal));
    }

    [Fact]
    public async Task An_attribute_on_a_route_handler_that_routing_finds_too_late_is_reported_once()
    {
        await using var site = await Site.StartAsync(app => ((WebApplication)app.UseWaitwise().UseRouting()).MapGet("/attribute", [JobClass("fast")] () => ""));

        await site.Client.GetAsync("/attribute");
        await site.Client.GetAsync("/attribute");
        await site.App.StopAsync();

        Assert.Contains("after app.UseRouting()", Assert.Single(site.Errors).Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Settings_that_cannot_work_are_refused_by_name()
    {
        Assert.Throws<InvalidOperationException>(() => new JobClassAttribute("a") { BufferResponse = true, StreamResponse = true });
        Assert.Throws<InvalidOperationException>(() => new JobClassAttribute("a") { StreamResponse = true, BufferResponse = true });
        Assert.Throws<ArgumentOutOfRangeException>("MaxReadAhead", () => new RequestSchedulingOptions { MaxReadAhead = -1 });
        Assert.Throws<ArgumentOutOfRangeException>("MaxClientWait", () => new RequestSchedulingOptions { MaxClientWait = TimeSpan.Zero });
        Assert.Throws<ArgumentOutOfRangeException>("MaxClientWait", () => new RequestSchedulingOptions { MaxClientWait = TimeSpan.MaxValue });
    }

    [Theory]
    [InlineData("/fast/a")]
    [InlineData("/controller/inherits")]
    public async Task A_mark_that_the_middleware_never_saw_is_an_error(string path)
    {
        await using var site = await Site.StartAsync(app => ((WebApplication)app.UseWaitwise().UseRouting()).MapControllers(), build: AddControllers);

        Assert.Equal(HttpStatusCode.InternalServerError, (await site.Client.GetAsync(path)).StatusCode);
        Assert.Contains("Call app.UseWaitwise(), after app.UseRouting()", Assert.Single(site.Errors).Exception.Message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_unknown_class_is_an_error_that_lists_the_known_ones()
    {
        await using var misspelt = await Site.StartAsync(app => app.UseWaitwise(_ => "fsat"));

        Assert.Equal(HttpStatusCode.InternalServerError, (await misspelt.Client.GetAsync("/")).StatusCode);
        string message = Assert.Single(misspelt.Errors).Exception.Message;
        Assert.Contains("There is no class 'fsat'. The classes are 'fast', 'slow'.", message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_endpoint_with_an_unknown_class_is_reported_before_any_request()
    {
        await using var site = await Site.StartAsync(app =>
        {
            app.UseWaitwise();
            var group = app.MapGroup("/reports").WithJobClass("fsat");
            group.MapGet("/daily", Site.CurrentClass);
            group.MapGet("/weekly", Site.CurrentClass).WithJobClass("SLOW");
            group.MapGet("/status", Site.CurrentClass).WithoutJobClass();
        });

        string message = Assert.Single(site.Errors).Message;
        Assert.Contains("/reports/daily", message, StringComparison.Ordinal);
        Assert.Contains("There is no class 'fsat'. The classes are 'fast', 'slow'.", message, StringComparison.Ordinal);
    }

    [Fact]
    public async Task A_host_without_a_dispatcher_is_told_what_to_call()
    {
        await using var app = WebApplication.CreateSlimBuilder().Build();

        Assert.Contains("AddWaitwise", Assert.Throws<InvalidOperationException>(app.UseWaitwise).Message, StringComparison.Ordinal);
        Assert.Contains("AddWaitwise", Assert.Throws<InvalidOperationException>(() => app.MapWaitwiseDashboard()).Message, StringComparison.Ordinal);
    }

    private static void AddControllers(WebApplicationBuilder builder) =>
        builder.Services.AddControllers().AddApplicationPart(typeof(MarkedController).Assembly);

    private class ExemptHandler
    {
        [NoJobClass]
        public virtual string Handle() => "";
    }

    private sealed class SlowHandler : ExemptHandler
    {
        [JobClass("slow")]
        public override string Handle() => Site.CurrentClass();
    }

    [NoJobClass]
    public class ExemptService : Texts.Service;

    [JobClass("slow")]
    public sealed class MarkedService : ExemptService
    {
        [JobClass("fast")]
        public override Task<string> Unary(string text, ServerCallContext context) => Task.FromResult(Site.CurrentClass());

        public override Task<string> Upload(IAsyncStreamReader<string> texts, ServerCallContext context) => Task.FromResult(Site.CurrentClass());
    }
}
