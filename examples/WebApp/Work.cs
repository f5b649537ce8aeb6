using System.Diagnostics;
using System.IO.Compression;
using System.Numerics;
using System.Text;
using Waitwise;

namespace WebApp;

/// <summary>Three kinds of processor-bound work, from small to large.</summary>
internal static class Work
{
    private static readonly byte[] Ledger = Encoding.UTF8.GetBytes(string.Concat(
        Enumerable.Range(0, 20_000).Select(row => $"{row},customer-{row * 7919 % 1009},{row * 104_729L % 100_003}\n")));

    public static Task<IResult> PreviewAsync() => AtLevelAsync(() => Results.Text(DrawMandelbrot(columns: 120, rows: 44)));

    public static Task<IResult> ReportAsync() => AtLevelAsync(() => Results.Json(new { Primes = Enumerable.Range(2, 120_000).Count(IsPrime) }));

    public static Task<IResult> ArchiveAsync() => AtLevelAsync(() => Results.Bytes(Compress(Ledger), "application/gzip", "ledger.csv.gz"));

    // The demo's levels are a model. With no processor frequency to set, a job at a slow level rests for the time it would have lost.
    private static async Task<IResult> AtLevelAsync(Func<IResult> work)
    {
        long start = Stopwatch.GetTimestamp();
        var result = work();
        if (JobContext.Current is { Level.Speed: < 1 and var speed })
        {
            await Task.Delay(Stopwatch.GetElapsedTime(start) * ((1 / speed) - 1));
        }

        return result;
    }

    private static string DrawMandelbrot(int columns, int rows)
    {
        const int Iterations = 400;
        const string Shades = " .:-=+*#%";
        var picture = new StringBuilder();
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                var point = new Complex((3.0 * column / columns) - 2.2, (2.4 * row / rows) - 1.2);
                int steps = 0;
                for (var z = Complex.Zero; steps < Iterations && (z.Real * z.Real) + (z.Imaginary * z.Imaginary) < 4; steps++)
                {
                    z = (z * z) + point;
                }

                picture.Append(steps == Iterations ? '@' : Shades[Math.Min(steps / 2, Shades.Length - 1)]);
            }

            picture.Append('\n');
        }

        return picture.ToString();
    }

    private static bool IsPrime(int number)
    {
        int divisor = 2;
        while (divisor * divisor <= number && number % divisor != 0)
        {
            divisor++;
        }

        return divisor * divisor > number;
    }

    private static byte[] Compress(byte[] data)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.SmallestSize))
        {
            gzip.Write(data);
        }

        return packed.ToArray();
    }
}
