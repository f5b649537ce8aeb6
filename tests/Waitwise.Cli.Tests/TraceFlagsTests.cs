namespace Waitwise.Cli.Tests;

public sealed class TraceFlagsTests : IDisposable
{
    private readonly Sandbox _tool = new();

    public void Dispose() => _tool.Dispose();

    [Theory]
    [InlineData("at,queue,took\n0,a,2000\n1000,b,1", "--arrival-column at --class-column queue --size-column took --arrival-unit ms --size-unit ms")]
    [InlineData("arrival;class;size\n01/02/2025 23:59:59;a;2\n02/02/2025 00:00:00;b;1", "--date-order day-first")]
    [InlineData("arrival,class,size\n2025-03-14T10:00:00Z,a,2\n2025-03-14 10:00:01,b,1", "--time-zone UTC")]
    [InlineData("arrival\tclass\tsize\n0\ta\t2,000\n1\tb\t1", "--decimal comma --encoding cp1251")]
    public async Task Flags_say_what_the_file_does_not(string text, string flags)
    {
        _tool.Write("log.csv", text);

        Assert.Equal(2, (await _tool.RunAsync("simulate ./log.csv --json")).ExitCode);
        Assert.Equal(1, (await _tool.RunAsync($"simulate ./log.csv --json {flags}")).Number("classes.b.meanWait"));
    }

    [Theory]
    [InlineData("--size-unit", "kg")]
    [InlineData("--date-order", "year-first")]
    [InlineData("--time-zone", "Nowhere/Town")]
    [InlineData("--decimal", ";")]
    [InlineData("--encoding", "utf-9")]
    public async Task A_bad_value_is_refused_with_its_flag(string flag, string value)
    {
        var outcome = await _tool.RunAsync($"simulate ./pairs.csv {flag} {value}");

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains($"{flag} has the value '{value}'; it must be", outcome.Error);
    }

    [Fact]
    public async Task The_reader_s_notes_go_to_standard_error()
    {
        _tool.Write("log.csv", "arrival,class,size\n1741944413000,a,2\n1741944414000,b,1");

        var outcome = await _tool.RunAsync("simulate ./log.csv --json");

        Assert.StartsWith("note: Arrivals were read as milliseconds", outcome.Error);
        Assert.Equal(1, outcome.Number("classes.b.meanWait"));
    }
}
