using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Options;

namespace Waitwise.Nats.Tests;

public sealed class RegistrationTests
{
    private readonly WaitwiseBuilder _builder = new ServiceCollection().AddWaitwise(options => options.AddClass("fast"));

    [Theory]
    [InlineData("")]
    [InlineData("a.b")]
    [InlineData("*")]
    [InlineData("a b")]
    [InlineData("a\r\n")]
    public void Names_of_streams_and_types_must_be_plain(string bad)
    {
        Assert.Throws<ArgumentException>("streamName", () => _builder.AddJetStream(bad));
        Assert.Throws<ArgumentException>("name", () => _builder.AddJetStream("post").AddItem(bad, ParcelJson.Default.Parcel));
    }

    [Fact]
    public void A_type_a_name_or_a_stream_cannot_be_added_twice()
    {
        var jetStream = _builder.AddJetStream("post").AddItem("parcel", ParcelJson.Default.Parcel);

        Assert.Contains(
            "Parcel is already stored as 'parcel'",
            Assert.Throws<ArgumentException>(() => jetStream.AddItem("other", ParcelJson.Default.Parcel)).Message,
            StringComparison.Ordinal);
        Assert.Throws<ArgumentException>(() => jetStream.AddItem("parcel", ParcelJson.Default.Int32));
        Assert.Throws<InvalidOperationException>(() => _builder.AddJetStream("other"));
    }

    [Fact]
    public void One_error_lists_every_invalid_option()
    {
        _builder.AddJetStream("post", options => (options.Prefetch, options.AckWait, options.ConsumedClasses) = (0, TimeSpan.FromDays(30), ["fats"]));
        using var services = _builder.Services.BuildServiceProvider();

        var error = Assert.Throws<OptionsValidationException>(services.GetRequiredService<IStartupValidator>().Validate);

        Assert.Equal(
            [
                "Prefetch is 0; it must be from 1 to 10000.",
                "AckWait is 720h; it must be from 100ms to 60m.",
                "ConsumedClasses: There is no class 'fats'. The classes are 'fast'.",
            ],
            error.Failures);
    }

    [Fact]
    public void A_host_with_no_connection_is_told_what_to_register()
    {
        _builder.AddJetStream("post").AddItem("parcel", ParcelJson.Default.Parcel);
        using var services = _builder.Services.BuildServiceProvider();

        Assert.Contains(
            "Register an INatsConnection",
            Assert.Throws<InvalidOperationException>(services.GetRequiredService<IJobQueue<Parcel>>).Message,
            StringComparison.Ordinal);
    }
}
