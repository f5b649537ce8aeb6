using System.Diagnostics.Metrics;
using System.Text.RegularExpressions;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Waitwise.Docs.Tests;

public class InstrumentTableTests
{
    // Dashboards depend on these names, so the table is also their baseline.
    [Fact]
    public async Task The_table_of_metrics_lists_exactly_the_instruments_and_their_units()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddWaitwise(options => options.AddClass("a"));
        using var host = builder.Build();
        await host.StartAsync();
        var meter = host.Services.GetRequiredService<IMeterFactory>().Create("Waitwise");
        List<string> published = [];
        using var listener = new MeterListener();
        listener.InstrumentPublished = (instrument, _) =>
        {
            if (instrument.Meter == meter)
            {
                published.Add($"{instrument.Name} {instrument.Unit}");
            }
        };
        listener.Start();

        var rows = Regex.Matches(Manual.Read("docs/reference/telemetry.md"), @"^\| `(waitwise\.[\w.]+)` \| [\w -]+ \| `(.+?)` \|", RegexOptions.Multiline);

        Assert.Equal(rows.Select(row => $"{row.Groups[1]} {row.Groups[2]}").Order(), published.Order());
    }
}
