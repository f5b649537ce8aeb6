using System.IO.Compression;
using System.Text;

namespace Waitwise.Simulation.Tests.Traces;

/// <summary>Reads traces from memory.</summary>
internal static class Sample
{
    public const string Header = "arrival,class,size\n";
    public const string Clean = Header + "0,aperçu,0.25\n1.5,archive,2\n1234.5,aperçu,0.125\n";

    public static TraceJob[] Jobs => [new(0, "aperçu", 0.25), new(1.5, "archive", 2), new(1234.5, "aperçu", 0.125)];

    public static JobTrace Read(string text, TraceOptions? options = null) => Read(Encoding.UTF8.GetBytes(text), options);

    public static JobTrace Read(byte[] bytes, TraceOptions? options = null) => Read(new MemoryStream(bytes), options);

    public static JobTrace Read(Stream stream, TraceOptions? options = null, CancellationToken token = default) =>
        TraceReader.Read(stream, "jobs.csv", options ?? new TraceOptions(), token);

    public static TraceFormatException Refuse(string text, TraceOptions? options = null) => Assert.Throws<TraceFormatException>(() => Read(text, options));

    /// <summary>Options as the tool's flags give them. A value runs to the next flag.</summary>
    public static TraceOptions Flags(string flags)
    {
        var options = new TraceOptions();
        foreach (string[] words in $" {flags}".Split(" --", StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries).Select(flag => flag.Split(' ', 2)))
        {
            Assert.Null(TraceSetting.All.Single(setting => setting.Flag == "--" + words[0]).Apply(options, words is [_, var value] ? value : "true"));
        }

        return options;
    }

    /// <summary>A trace of the given arrivals, each in quotation marks.</summary>
    public static string WithArrivals(params string[] arrivals) => Header + string.Concat(arrivals.Select(arrival => $"\"{arrival}\",a,1\n"));

    public static string WithSizes(params string[] sizes) => Header + string.Concat(sizes.Select(size => $"0,a,\"{size}\"\n"));

    public static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
        {
            gzip.Write(bytes);
        }

        return packed.ToArray();
    }
}
