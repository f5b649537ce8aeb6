using System.Globalization;
using System.Text.Json;
using Waitwise.Recording;

namespace Waitwise.Simulation.Tests.Traces;

/// <summary>Random jobs, written in every layout with any choice of times. Every case comes from a fixed seed, so a failure repeats.</summary>
public class LayoutPropertyTests
{
    private static readonly string[] Nothings = ["NULL", "-", "None"];

    public static TheoryData<string> Layouts =>
        ["csv", "no header", "psql", "mysql", "ssms", "w3c", "pattern", "lines", "array", "nested", "cells", "in a cell"];

    /// <summary>A valid file in the layout, with the options that read it and the jobs that it holds.</summary>
    internal static (string Text, TraceOptions Options, TraceJob[] Jobs) Make(string layout, Random random, int mostRows)
    {
        string[] times = random.GetItems<string[]>([["a", "z"], ["a", "b", "e"], ["b", "e"], ["b", "z"], ["e", "z"], ["a", "b", "e", "z"]], 1)[0];
        string[] names = [.. times, "c", "k", "f"];
        random.Shuffle(names);
        int form = random.Next(3);
        List<string[]> rows = [];
        List<(int Ms, string Class, int Size, string Key)> jobs = [];
        for (int count = random.Next(1, mostRows); rows.Count < count;)
        {
            int arrival = random.Next(100_000);
            int start = arrival + random.Next(5000);
            int size = random.Next(5000);
            string path = random.GetItems(["/é", "/a_b", "/x/y"], 1)[0];
            var row = new Dictionary<string, string>
            {
                ["a"] = Time(arrival, form),
                ["b"] = Time(start, form),
                ["e"] = Time(start + size, form),
                ["z"] = $"{size}",
                ["c"] = $"{path}/{random.Next()}",
                ["k"] = $"k{random.Next(9)}",
                ["f"] = "yes",
            };
            switch (rows.Count == 0 ? 2 : random.Next(6))
            {
                case 0:
                    row[times[^1]] = Nothings[random.Next(Nothings.Length)];
                    break;
                case 1:
                    row["f"] = "no";
                    break;
                default:
                    jobs.Add((times[0] == "a" ? arrival : start, path + "/{id}", size, row["k"]));
                    break;
            }

            rows.Add([.. names.Select(name => row[name])]);
        }

        string? Column(string name) => Array.IndexOf(names, name) switch
        {
            < 0 => null,
            int place when layout == "no header" => $"{place + 1}",
            _ => layout == "in a cell" ? $"data.{name}" : name,
        };
        var options = new TraceOptions
        {
            ArrivalColumn = Column("a"),
            StartColumn = Column("b"),
            EndColumn = Column("e"),
            SizeColumn = Column("z"),
            ClassColumn = Column("c"),
            KeyColumn = Column("k"),
            SizeUnit = TraceUnit.Milliseconds,
            Where = [$"{Column("f")}=yes"],
            FoldIds = true,
            NoHeader = layout == "no header",
            Rows = layout switch { "nested" => "a.b.c", "cells" => "rows", _ => null },
            Pattern = layout == "pattern" ? "^> " + string.Join(" ~ ", names.Select(name => $@"(?<{name}>\S+)")) : null,
        };
        int first = jobs.Min(job => job.Ms);
        var expected = jobs.OrderBy(job => job.Ms).Select(job => new TraceJob((job.Ms - first) / 1000.0, job.Class, job.Size / 1000.0) { Key = job.Key });
        return (string.Join('\n', Write(layout, names, rows)), options, [.. expected]);
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void Any_jobs_survive_any_layout(string layout)
    {
        var random = new Random(6);
        for (int i = 0; i < 40; i++)
        {
            // A few are long enough to cross the readers' buffers many times.
            var (text, options, jobs) = Make(layout, random, mostRows: i < 2 ? 2000 : 20);
            var encoding = TraceEncoding.Find(random.GetItems(["utf-8", "utf-16", "1252"], 1)[0])!;
            byte[] bytes = encoding.GetBytes(text.ReplaceLineEndings(random.GetItems(["\n", "\r\n", "\r"], 1)[0]));
            using var pipe = new PipeStream((random.Next(2) == 0 ? Sample.Gzip(bytes) : bytes).Chunk(random.Next(1, 200)));

            Assert.Equal(jobs, Sample.Read(pipe, options));
        }
    }

    private static string Time(int milliseconds, int form) => form switch
    {
        0 => (milliseconds / 1000m).ToString(CultureInfo.InvariantCulture),
        1 => $"{1_741_944_413_000 + milliseconds}",
        _ => new DateTime(2025, 3, 14, 23, 59, 0, DateTimeKind.Utc).AddMilliseconds(milliseconds).ToString("O", CultureInfo.InvariantCulture),
    };

    private static IEnumerable<string> Write(string layout, string[] names, List<string[]> rows)
    {
        int[] widths = [.. names.Select((name, i) => rows.Max(row => row[i].Length) + 1)];
        string[] dashes = [.. widths.Select(width => new string('-', width))];
        string border = $"+{string.Join('+', dashes)}+";
        var records = rows.Select(row => JsonSerializer.Serialize(names.Zip(row).ToDictionary()));
        return layout switch
        {
            "csv" => rows.Prepend(names).Select(row => string.Join(',', row)),
            "no header" => rows.Select(row => string.Join(';', row).Replace('.', ',')),
            "psql" => [Padded(names, '|'), string.Join('+', dashes), .. rows.Select(row => Padded(row, '|')), $"({rows.Count} rows)"],
            "mysql" => [border, $"|{Padded(names, '|')}|", border, .. rows.Select(row => $"|{Padded(row, '|')}|"), border, $"{rows.Count} rows in set (0.00 sec)"],
            "ssms" => [Padded(names, ' '), string.Join(' ', dashes), .. rows.Select(row => Padded(row, ' ').TrimEnd()), "", $"({rows.Count} rows affected)"],
            "w3c" => rows.Chunk(7).SelectMany(
                block => block.Select(row => string.Join(' ', row)).Prepend($"#Fields: {string.Join(' ', names)}").Prepend("#Version: 1.0")),
            "pattern" => rows.SelectMany(row => new[] { "noise", "> " + string.Join(" ~ ", row) }),
            "lines" => records.SelectMany(record => new[] { "{\"message\":[1,{\"z\":1}]}", record }),
            "array" => ["[", string.Join(",\n", records), "]"],
            "nested" => [$"{{\"z\":1,\"a\":[{string.Join(',', records.Chunk(3).Select(batch => $"{{\"b\":{{\"c\":[{string.Join(',', batch)}],\"d\":[[]]}}}}"))}]}}"],
            "cells" => [JsonSerializer.Serialize(new { columns = names, rows })],
            _ => records.Select(record => $"1,{CsvText.Escape(record)}").Prepend("id,data"),
        };

        string Padded(string[] row, char between) => string.Join(between, row.Select((cell, i) => cell.PadRight(widths[i])));
    }
}
