using System.Security.Claims;
using Microsoft.AspNetCore.Authentication.BearerToken;

namespace Waitwise.AspNetCore.Tests.Dashboard;

public sealed class AccessTests
{
    private static readonly string[] Routes = ["/waitwise", "/waitwise/data"];

    [Theory]
    [InlineData("Development", false, HttpStatusCode.OK)]
    [InlineData("Production", false, HttpStatusCode.Forbidden)]
    [InlineData("Staging", false, HttpStatusCode.Forbidden)]
    [InlineData("Production", true, HttpStatusCode.OK)]
    public async Task Outside_Development_the_dashboard_is_closed_until_it_is_opened(string environment, bool isOpened, HttpStatusCode expected)
    {
        await using var site = await Site.StartAsync(app => _ = isOpened ? app.MapWaitwiseDashboard().AllowAnonymous() : app.MapWaitwiseDashboard(), environment: environment);

        foreach (string route in Routes)
        {
            var response = await site.Client.GetAsync(route);
            Assert.Equal(expected, response.StatusCode);
            Assert.Equal(expected == HttpStatusCode.Forbidden, (await response.Content.ReadAsStringAsync()).Contains("RequireAuthorization", StringComparison.Ordinal));
        }
    }

    [Fact]
    public async Task A_policy_decides_who_sees_the_page_and_its_data()
    {
        await using var site = await Site.StartAsync(
            app =>
            {
                app.Use((context, next) =>
                {
                    context.User = context.Request.Query["role"] is [{ } role] ? new(new ClaimsIdentity([new Claim(ClaimTypes.Role, role)], "test")) : context.User;
                    return next(context);
                });
                app.UseAuthorization();
                app.MapWaitwiseDashboard().RequireAuthorization(policy => policy.RequireRole("operator"));
            },
            build: builder => builder.Services.AddAuthorization().AddAuthentication(BearerTokenDefaults.AuthenticationScheme).AddBearerToken());

        foreach (string route in Routes)
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await site.Client.GetAsync(route)).StatusCode);
            Assert.Equal(HttpStatusCode.Forbidden, (await site.Client.GetAsync($"{route}?role=guest")).StatusCode);
            Assert.Equal(HttpStatusCode.OK, (await site.Client.GetAsync($"{route}?role=operator")).StatusCode);
        }
    }

    [Fact]
    public async Task The_dashboard_is_read_only_and_never_waits_for_a_worker()
    {
        await using var site = await Site.StartAsync(
            app =>
            {
                app.UseWaitwise(context => HttpMethods.IsGet(context.Request.Method) ? "slow" : null);
                app.MapWaitwiseDashboard().AllowAnonymous();
            });
        await site.HoldWorkerAsync();

        foreach (string route in Routes)
        {
            Assert.Equal(HttpStatusCode.OK, (await site.Client.GetAsync(route)).StatusCode);
            Assert.Equal(HttpStatusCode.MethodNotAllowed, (await site.Client.PostAsync(route, null)).StatusCode);
        }
    }
}
