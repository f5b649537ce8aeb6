using System.Text;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Options;
using Waitwise.Configuration;

namespace Waitwise.Tests.Configuration;

public class OptionsTests
{
    [Fact]
    public void Every_key_is_read_in_any_letter_case()
    {
        var options = new WaitwiseOptions();

        OptionsReader.Read(Json("""
            { "policy": "dynpower", "V": 1e3, "IgnoreSizeVariance": true, "WORKERS": 2,
              "Classes": {
                "preview": { "TargetWait": "50ms", "Capacity": 5, "MaxWait": "2s", "RunTimeout": "1m", "MaxWorkers": 1,
                             "PenaltyWeight": 4, "ArrivalRate": 2.5, "MeanSize": "250us", "SizeCv": 0.5 },
                "cleanup": {} },
              "Power": { "Levels": [ { "Name": "full", "Speed": 1, "Watts": 1 }, { "Name": "eco", "Speed": 0.5, "Watts": 0.23 } ],
                         "IdleWatts": 0.1, "BudgetWatts": 0.6, "MinDwell": "10ms" } }
            """), options);
        var settings = Settings.From(options);

        Assert.Equal((PolicyKind.DynPower, 1000, true, 2), (settings.Policy, settings.V, settings.IgnoreSizeVariance, settings.Workers));
        Assert.Equal((0.1, 0.6, 0.01), (settings.IdleWatts, settings.BudgetWatts, settings.MinDwell));
        Assert.Equal([new PowerLevel("eco", 0.5, 0.23), new PowerLevel("full", 1, 1)], settings.Levels.ToArray());
        Assert.Equal(("cleanup", double.PositiveInfinity), (settings.Classes[0].Name, settings.Classes[0].TargetWait));
        Assert.Equal(new ClassSettings("preview", 0.05, 4, null, 2.5, 0.00025, 0.5, 5, 2, 60, 1), settings.Classes[1]);
    }

    [Fact]
    public async Task The_host_fails_to_start_with_every_error_in_one_message()
    {
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddWaitwise(Json("""
            { "Policy": "3", "Workers": 0, "Clases": {},
              "Classes": { "a": { "TargetWait": 50, "Capacity": 1.5, "Target": "1s" }, "b": { "MaxWait": "-1s", "SizeCv": "NaN" }, "c": "5s" },
              "Power": { "Levels": [ { "Name": "x", "Speed": 0, "Watts": 1 }, { "Name": "X", "Speed": 1, "Watts": 3 }, { "Speed": 2 } ], "IdleWatts": 2 } }
            """));
        using var host = builder.Build();

        var error = await Assert.ThrowsAsync<OptionsValidationException>(() => host.StartAsync());

        string[] expected =
        [
            "Policy is '3'; it must be one of Adaptive, DelayFeas",
            "Workers is 0; it must be from 1 to 1024.",
            "Clases is not a known key; did you mean Classes?",
            "Classes:a:TargetWait is '50'; it must be a duration with a unit",
            "Classes:a:Capacity is '1.5'; it must be a whole number",
            "Classes:a:Target is not a known key; did you mean TargetWait?",
            "Classes:b:MaxWait is -1s; it must be from 0.1us to 49d.",
            "Classes:b:SizeCv is 'NaN'; it must be a number",
            "Classes:c is '5s'; it must be a section",
            "Power:Levels:0:Speed is 0; it must be a finite number above 0.",
            "Power:Levels:0:Watts is 1; it must be finite and at least IdleWatts (2).",
            "Power:Levels:1:Name is 'X'; it must be different",
            "Power:Levels:2:Watts is missing",
        ];
        Assert.All(expected, part => Assert.Contains(part, error.Message));
        Assert.Equal(expected.Length, error.Failures.Count());
    }

    [Theory]
    [InlineData("""{ }""", "The number of Classes is 0; it must be from 1 to 64.")]
    [InlineData("""{ "PATH": "/bin", "Waitwise": { "Classes": { "a": {} } } }""", "was given the whole configuration")]
    [InlineData("""{ "Classes": { "a": { "Priority": 1 } } }""", "Classes:a:Priority is not a known key; the keys there are Name, TargetWait, ")]
    [InlineData("""{ "Classes": { "a\u001b": {} } }""", @"A class name is 'a\u001b'")]
    [InlineData("""{ "Classes": [ { "TargetWait": "1s" } ] }""", "Classes is a list")]
    [InlineData("""{ "Classes": { "a": {} }, "Policy": "PwDelayFair" }""", "Power:BudgetWatts is missing")]
    [InlineData("""{ "Classes": { "a": {} }, "Power": { "BudgetWatts": 1 } }""", "absent unless Power:Levels is set")]
    [InlineData("""{ "Classes": { "a": {} }, "Workers": 2, "Power": { "Levels": [ { "Speed": 1, "Watts": 9 } ], "IdleWatts": 2, "BudgetWatts": 3 } }""", "above what the idle workers draw (4)")]
    public void Options_that_cannot_work_are_refused_with_the_cause(string json, string cause)
    {
        var options = new WaitwiseOptions();
        OptionsReader.Read(Json(json), options);

        Assert.Contains(cause, Assert.Single(OptionsValidator.FindErrors(options)));
    }

    [Fact]
    public void A_section_that_is_not_there_is_named()
    {
        using var services = new ServiceCollection().AddWaitwise(Json("{}").GetSection("Waitwize")).Services.BuildServiceProvider();

        Assert.StartsWith("The configuration section 'Waitwize' is missing", Assert.Throws<OptionsValidationException>(services.GetRequiredService<IJobDispatcher>).Message);
    }

    [Theory]
    [InlineData("250us", 0.00025)]
    [InlineData(" 50 MS ", 0.05)]
    [InlineData("1.5s", 1.5)]
    [InlineData("2m", 120.0)]
    [InlineData("1h", 3600.0)]
    [InlineData("00:00:00.050", 0.05)]
    [InlineData("1.02:00:00", 93_600.0)]
    [InlineData("5", null)]
    [InlineData("24:00:00", null)]
    [InlineData("1:30", null)]
    [InlineData("1,5s", null)]
    [InlineData("NaNs", null)]
    [InlineData("1e30h", null)]
    public void A_duration_needs_a_unit_and_one_clear_meaning(string text, double? seconds) =>
        Assert.Equal(seconds, Duration.TryParse(text, out var duration) ? duration.TotalSeconds : null);

    [Fact]
    public void A_rate_function_becomes_a_table_of_levels()
    {
        Assert.Equal([new("L1", 1, 1), new("L2", 5, 25), new("L3", 7, 49)], PowerLevel.FromRateFunction(Math.Sqrt, 1, 49, 3));
        Assert.Contains("at 0 W is 0", Assert.Throws<ArgumentException>(() => PowerLevel.FromRateFunction(Math.Sqrt, 0, 1, 2)).Message);
    }

    private static IConfigurationRoot Json(string json) => new ConfigurationBuilder().AddJsonStream(new MemoryStream(Encoding.UTF8.GetBytes(json))).Build();
}
