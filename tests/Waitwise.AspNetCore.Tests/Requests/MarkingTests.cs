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
        Assert.Contains("There is no class 'fsat'. The classes are 'fast', 'slow'.", Assert.Single(misspelt.Errors).Exception.Message, StringComparison.Ordinal);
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

    private static void AddControllers(WebApplicationBuilder builder) => builder.Services.AddControllers().AddApplicationPart(typeof(MarkedController).Assembly);
}
