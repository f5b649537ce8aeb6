using System.Text;
using Microsoft.Extensions.Configuration;
using Waitwise.Configuration;

namespace Waitwise.Tests.Configuration;

public class ClassKeyTests
{
    private const string Percentile = """ "Classes": { "a": { "TargetWait": "1s", "TargetPercentile": 95 } } """;

    [Fact]
    public void A_percentile_and_the_limits_for_each_key_are_read()
    {
        var classes = Read("""
            "Classes": { "a": { "TargetWait": "200ms", "TargetPercentile": 95, "MaxWorkersPerKey": 1, "CapacityPerKey": 100 }, "b": {} }
            """).Classes;

        Assert.Equal((95, 0.05, 1, 100), (classes[0].TargetPercentile, classes[0].LateAllowance, classes[0].MaxWorkersPerKey, classes[0].CapacityPerKey));
        Assert.Equal((0, int.MaxValue, int.MaxValue), (classes[1].LateAllowance, classes[1].MaxWorkersPerKey, classes[1].CapacityPerKey));
    }

    [Theory]
    [InlineData(""" "TargetWait": "1s", "TargetPercentile": 0.95 """, "looks like a fraction; it must be a percentage above 1 and below 100. Did you mean 95?")]
    [InlineData(""" "TargetWait": "1s", "TargetPercentile": 0.999 """, "Did you mean 99.9?")]
    [InlineData(""" "TargetWait": "1s", "TargetPercentile": 1 """, "TargetPercentile is 1; it must be a percentage above 1 and below 100")]
    [InlineData(""" "TargetWait": "1s", "TargetPercentile": 100 """, "TargetPercentile is 100; it must be a percentage")]
    [InlineData(""" "TargetWait": "1s", "TargetPercentile": -5 """, "TargetPercentile is -5; it must be a percentage")]
    [InlineData(""" "TargetWait": "1s", "TargetPercentile": "p95" """, "TargetPercentile is 'p95'; it must be a number, such as 95 or 99.9.")]
    [InlineData(""" "TargetPercentile": 95 """, "Classes:a:TargetWait is missing; TargetPercentile requires it")]
    [InlineData(""" "MaxWorkersPerKey": 0 """, "MaxWorkersPerKey is 0; it must be from 1 to 1024.")]
    [InlineData(""" "CapacityPerKey": 0 """, "CapacityPerKey is 0; it must be from 1 to")]
    public void A_bad_value_gets_one_clear_error(string keys, string expected) =>
        Assert.Contains(expected, Assert.Single(Errors($$""" "Classes": { "a": { {{keys}} } } """)));

    [Theory]
    [InlineData("DelayFeas")]
    [InlineData("DelayFair")]
    [InlineData("DynPower")]
    [InlineData("PwDelayFair")]
    public void A_published_policy_refuses_a_percentile(string policy) =>
        Assert.Contains(Errors($""" "Policy": "{policy}", {Percentile} """), error => error.Contains($"the policy {policy} is about mean waits"));

    [Theory]
    [InlineData("Adaptive")]
    [InlineData("Fifo")]
    [InlineData("StrictPriority")]
    [InlineData("Weighted")]
    [InlineData("EarliestDeadline")]
    public void The_other_policies_take_one(string policy) => Assert.Empty(Errors($""" "Policy": "{policy}", {Percentile} """));

    [Fact]
    public void A_percentile_reloads_unless_the_policy_still_in_force_is_a_published_one()
    {
        const string Mean = """ "Classes": { "a": { "TargetWait": "1s" } } """;

        var change = new SettingsChange(Read(Mean), Read(Percentile));
        var error = Assert.Throws<InvalidOperationException>(() => new SettingsChange(Read($""" "Policy": "DelayFeas", {Mean} """), Read(Percentile)));

        Assert.Equal((true, 95), (change.ChangesAnything, change.Result.Classes[0].TargetPercentile));
        Assert.Contains("DelayFeas is about mean waits", error.Message);
    }

    [Fact]
    public void More_workers_are_refused_if_the_idle_draw_still_in_force_would_use_up_the_budget()
    {
        static Settings With(int workers, int idleWatts) => Read($$"""
            "Workers": {{workers}}, "Classes": { "a": {} }, "Power": { "Levels": [ { "Speed": 1, "Watts": 9 } ], "IdleWatts": {{idleWatts}}, "BudgetWatts": 8 }
            """);

        Assert.Equal(3, new SettingsChange(With(1, idleWatts: 2), With(3, idleWatts: 1)).Result.Workers);
        Assert.Throws<InvalidOperationException>(() => new SettingsChange(With(1, idleWatts: 2), With(4, idleWatts: 1)));
    }

    [Fact]
    public void A_name_that_cannot_be_a_key_goes_in_Name()
    {
        Assert.Equal("Mail::Send", Assert.Single(Read(""" "Classes": { "mail": { "Name": "Mail::Send" } } """).Classes).Name);
        Assert.Contains("real name in Name", Assert.Single(Errors(""" "Classes": { "Mail::Send": { "TargetWait": "1s" } } """)));
        Assert.Contains("both describe the class", Assert.Single(Errors(""" "Classes": { "a": {}, "b": { "Name": "A" } } """)));
    }

    [Theory]
    [InlineData("preview", "PREVIEW")]
    [InlineData("PREVIEW", "preview")]
    public void An_override_in_another_letter_case_leaves_the_first_spelling(string first, string later)
    {
        // As in the default hosts, the command line comes both before and after the file.
        string[] arguments = [$"--Waitwise:Classes:{later}:Capacity=7"];
        var configuration = new ConfigurationBuilder()
            .AddConfiguration(new ConfigurationBuilder().AddCommandLine(arguments).Build())
            .AddJsonStream(Stream($$""" "Waitwise": { "Classes": { "{{first}}": { "TargetWait": "1s" } } } """))
            .AddInMemoryCollection([new($"WAITWISE:CLASSES:{later}:TargetWait", "2s")])
            .AddCommandLine(arguments)
            .Build();
        var options = new WaitwiseOptions();

        OptionsReader.Read(configuration.GetSection("Waitwise"), options);

        var jobClass = Assert.Single(Settings.From(options).Classes);
        Assert.Equal((first, 2, 7), (jobClass.Name, jobClass.TargetWait, jobClass.Capacity));
    }

    private static MemoryStream Stream(string members) => new(Encoding.UTF8.GetBytes($"{{{members}}}"));

    private static Settings Read(string members) => Settings.From(OptionsOf(members));

    private static IReadOnlyList<string> Errors(string members) => OptionsValidator.FindErrors(OptionsOf(members));

    private static WaitwiseOptions OptionsOf(string members)
    {
        var options = new WaitwiseOptions();
        OptionsReader.Read(new ConfigurationBuilder().AddJsonStream(Stream(members)).Build(), options);
        return options;
    }
}
