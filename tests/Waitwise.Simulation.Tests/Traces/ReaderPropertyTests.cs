using System.Globalization;
using System.Text;
using Waitwise.Configuration;
using Waitwise.Recording;

namespace Waitwise.Simulation.Tests.Traces;

/// <summary>Every case comes from a fixed seed, so a failure repeats.</summary>
public class ReaderPropertyTests
{
    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private static readonly string[] Splinters =
    [
        "0", "1", "9", "00", "123", "99999999999999999999", ".", ",", ";", "\t", " ", "-", "+", ":", "/", "e", "E99", "ms", "s", "h", "d", "PT", "T", "Z", "PM", "Feb", "NaN",
        "\"", "'", "#", "{", "}", "[", "]", "\\", "\\ud800", "\n", "\r", "\0", "\u001b", "\u00a0", "\ufeff", "\ufffe", "é", "size", "null",
        "|", "+", "--", "\n---\n", "#Fields: ", "?", "\"a\":", "[[", "/*",
    ];

    private static readonly string[] Files =
    [
        Sample.Clean,
        "Title\r\nArrival;Class;Size (ms);Note\r\n13.03.2025 10:00;a;1.234,5;\"x\r\ny\"\r\n01.04.2025 10:00:01,5;b;2;\r\n",
        "{\"arrival\":\"2025-03-14T09:26:53Z\",\"class\":\"a\",\"size\":\"1m5s\",\"x\":{\"y\":[1]}}\n{\"arrival\":\"2025-03-14T10:26:53+01:00\",\"class\":\"b\",\"size\":1e-3}\n",
        "# waitwise-trace 1\narrival,class,size,wait,outcome\n0.1,a,0.5,0,Completed\n0.2,a,,2,Expired\n# dropped 3\n# end\n",
    ];

    [Fact]
    public void Any_text_is_a_finite_duration_or_is_declined()
    {
        var random = new Random(1);
        string[] texts = [.. Enumerable.Range(0, 20_000).Select(_ => Damage(random.GetItems(["250ms", "1.5s", "2m", "00:00:00.050", "1.02:03:04", "1e308d"], 1)[0], random))];

        Assert.All(texts, text => Assert.True(!Duration.TryParseSeconds(text, out double seconds) || double.IsFinite(seconds)));
        Assert.InRange(texts.Count(text => Duration.TryParse(text, out _)), 500, texts.Length - 500);
    }

    [Theory]
    [InlineData(false, "250ms|1h2m3.5s|PT0.5S|1.234,5|00:00:01.250|1e-3|9999999999999999999999d")]
    [InlineData(true, "2025-03-14T09:26:53.589+01:00|0001-01-01|9999-12-31 23:59:60|3/14/2025 9:26 PM|Fri, 14 Mar 2025 09:26:53 GMT|1741944413589")]
    public void Any_size_or_timestamp_gives_a_value_or_a_clear_error(bool isArrival, string seeds)
    {
        var random = new Random(2);

        AssertValueOrClearError(5000, () =>
        {
            string text = Damage(random.GetItems(seeds.Split('|'), 1)[0], random);
            var options = random.Next(2) == 0 ? new TraceOptions() : new TraceOptions { TimeZone = TimeZoneInfo.Utc, DateOrder = DateOrder.DayFirst };
            options.ArrivalUnit = random.Next(2) == 0 ? null : TraceUnit.Days;
            options.SizeUnit = options.ArrivalUnit;
            string field = text.Replace("\"", "\"\"", StringComparison.Ordinal);
            return Sample.Read(isArrival ? Sample.WithArrivals(field) : Sample.WithSizes(field), options);
        });
    }

    [Fact]
    public void Any_file_gives_a_trace_or_a_clear_error()
    {
        var random = new Random(3);

        AssertValueOrClearError(3000, () =>
        {
            byte[] bytes = (random.Next(4) == 0 ? Encoding.Unicode : Encoding.UTF8).GetBytes(Damage(Files[random.Next(Files.Length)], random));
            bytes = random.Next(4) == 0 ? Sample.Gzip(bytes) : bytes;
            if (random.Next(3) == 0)
            {
                bytes[random.Next(bytes.Length)] = (byte)random.Next(256);
            }

            return Sample.Read(bytes);
        });
    }

    [Theory]
    [MemberData(nameof(LayoutPropertyTests.Layouts), MemberType = typeof(LayoutPropertyTests))]
    public void Any_damaged_layout_gives_a_trace_or_a_clear_error(string layout)
    {
        var random = new Random(7);

        // Compiling a pattern takes far longer than reading so small a file.
        AssertValueOrClearError(layout == "pattern" ? 100 : 200, () =>
        {
            var (text, options, _) = LayoutPropertyTests.Make(layout, random, mostRows: 5);
            return Sample.Read(Damage(text, random), options);
        });
    }

    [Theory]
    [InlineData("O")]
    [InlineData("R")]
    [InlineData("u")]
    [InlineData("dd/MMM/yyyy:HH:mm:ss zzz")]
    [InlineData("M/d/yyyy h:mm:ss.fff tt zzz")]
    [InlineData("dd.MM.yyyy HH:mm:ss,ffffff zzz")]
    public void Timestamps_agree_with_the_framework_that_wrote_them(string format)
    {
        var random = new Random(4);
        string[] written =
        [
            .. Enumerable.Range(0, 1000)
                .Select(_ => DateTimeOffset.UnixEpoch.AddTicks(random.NextInt64(TimeSpan.TicksPerDay * 365 * 90)).ToOffset(TimeSpan.FromMinutes(15 * random.Next(-48, 57))))
                .Select(time => time.ToString(format, Invariant)),
        ];
        DateTimeOffset[] expected = [.. written.Select(text => DateTimeOffset.ParseExact(text, format, Invariant)).Order()];

        var trace = Sample.Read(Sample.WithArrivals(written));

        Assert.Equal(expected.Select(time => (time - expected[0]).TotalSeconds), trace.Select(job => job.Arrival), (a, b) => Math.Abs(a - b) < 1e-6);
    }

    [Fact]
    public void Any_jobs_survive_any_way_of_saving_them()
    {
        var random = new Random(5);
        for (int i = 0; i < 300; i++)
        {
            string[] names = [.. Enumerable.Range(0, 3).Select(n => string.Concat(random.GetItems(["=", "'", "\"", ",", ";", "-", "@", "#", "é", "a b", "|"], random.Next(4))) + n)];
            var rows = Enumerable.Range(0, random.Next(1, 60)).Select(
                _ => (Ms: random.Next(5000), Name: names[random.Next(3)], Size: random.Next(5000))).ToArray();
            string separator = random.GetItems([",", ";", "\t"], 1)[0];
            var numbers = new NumberFormatInfo { NumberDecimalSeparator = separator == ";" ? "," : "." };
            int origin = random.Next(2) * 1_741_944_413;
            var lines = rows.Select(
                row => string.Join(
                    separator,
                    (origin + (row.Ms / 1000m)).ToString(numbers),
                    CsvText.Escape(row.Name),
                    random.Next(2) == 0 ? $"{row.Size}ms" : (row.Size / 1000m).ToString(numbers)));
            string text = string.Join(random.GetItems(["\n", "\r\n", "\r", "\n\n"], 1)[0], lines.Prepend(string.Join(separator, "arrival", "class", "size")));
            byte[] bytes = TraceEncoding.Find(random.GetItems(["utf-8", "utf-16", "utf-16BE", "1252"], 1)[0])!.GetBytes(text);
            using var pipe = new PipeStream((random.Next(2) == 0 ? Sample.Gzip(bytes) : bytes).Chunk(random.Next(1, 40)));

            Assert.Equal(
                rows.OrderBy(row => row.Ms).Select(row => new TraceJob((row.Ms - rows.Min(r => r.Ms)) / 1000.0, row.Name, row.Size / 1000.0)),
                Sample.Read(pipe));
        }
    }

    private static string Damage(string text, Random random)
    {
        for (int edits = random.Next(1, 4); edits > 0; edits--)
        {
            int at = random.Next(text.Length + 1);
            text = text.Remove(at, Math.Min(random.Next(3), text.Length - at)).Insert(at, random.Next(4) == 0 ? "" : Splinters[random.Next(Splinters.Length)]);
        }

        return text;
    }

    // Any other exception fails the test.
    private static void AssertValueOrClearError(int cases, Func<JobTrace> read)
    {
        int refused = 0;
        for (int i = 0; i < cases; i++)
        {
            try
            {
                var trace = read();
                Assert.Equal(0, trace[0].Arrival);
                Assert.Equal(trace.OrderBy(job => job.Arrival), trace);
                Assert.All(trace, job => Assert.True(job.Size >= 0 && double.IsFinite(job.Size) && !job.ClassName.Any(char.IsControl)));
            }
            catch (TraceFormatException error)
            {
                refused++;
                Assert.StartsWith("jobs.csv", error.Message);
                Assert.DoesNotContain(error.Message, char.IsControl);
            }
        }

        // Otherwise the damage is too slight or too heavy to test much.
        Assert.InRange(refused, cases / 50, cases - (cases / 50));
    }
}
