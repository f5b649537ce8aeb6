using CsCheck;
using Waitwise.Nats.Streams;

namespace Waitwise.Nats.Tests;

public sealed class StreamNamesTests
{
    // The hash is the start of: printf 'BULK MAIL' | sha256sum
    [Theory]
    [InlineData("Preview_2-x", "preview_2-x")]
    [InlineData("Bulk mail", "bulkmail~68712825c515045a")]
    public void Tokens_are_part_of_the_stored_format(string className, string token) => Assert.Equal(token, StreamNames.Token(className));

    [Fact]
    public void Classes_get_safe_tokens_that_are_equal_only_if_the_classes_are()
    {
        var names = Gen.String[Gen.Char["aAéÉ.*> /\\~_-"], 1, 3];
        Gen.Select(names, names).Sample(
            (a, b) =>
            {
                Assert.Matches("^[a-z0-9_~-]+$", StreamNames.Token(a));
                Assert.Equal(string.Equals(a, b, StringComparison.OrdinalIgnoreCase), StreamNames.Token(a) == StreamNames.Token(b));
            },
            seed: "0000000000aa",
            iter: 5000,
            threads: 1);
    }
}
